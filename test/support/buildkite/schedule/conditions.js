import { wildcard } from '../globs.js';
import { Refusal } from '../refusal.js';

const VARIABLES = {
  'build.branch': 'BUILDKITE_BRANCH',
  'build.commit': 'BUILDKITE_COMMIT',
  'build.message': 'BUILDKITE_MESSAGE',
  'build.source': 'BUILDKITE_SOURCE',
  'build.tag': 'BUILDKITE_TAG',
  'build.pull_request.base_branch': 'BUILDKITE_PULL_REQUEST_BASE_BRANCH',
  'pipeline.default_branch': 'BUILDKITE_PIPELINE_DEFAULT_BRANCH',
  'pipeline.slug': 'BUILDKITE_PIPELINE_SLUG',
};
const TOKEN = /"[^"]*"|'[^']*'|\/(?:\\.|[^/])*\/i?|build\.env\([^)]*\)|[\w.]+|[=!][=~]|&&|\|\||\S/g;

/** Whether `skip`, `branches` or `if`, on the step or its group, leave it out of a build with this env. */
export function isLeftOut({ attributes, group }, env) {
  if (attributes.skip || (group && isLeftOut(group, env))) return true;
  if (attributes.branches && !allowsBranch(attributes.branches, env.BUILDKITE_BRANCH)) return true;
  return !evaluate(String(attributes.if ?? true), env);
}

function allowsBranch(filter, branch) {
  const patterns = [filter].flat().join(' ').trim().split(/\s+/);
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'));
  const unwanted = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1));
  const matches = (pattern) => wildcard(pattern).test(branch);
  return (wanted.length === 0 || wanted.some(matches)) && !unwanted.some(matches);
}

function evaluate(expression, env) {
  const tokens = expression.match(TOKEN) ?? [];
  const take = (token) => tokens[0] === token && tokens.shift();
  const refuse = () => {
    throw new Refusal(`the stand-in cannot evaluate \`if: ${expression}\``);
  };

  function either() {
    const left = both();
    return take('||') ? either() || left : left;
  }
  function both() {
    const left = comparison();
    return take('&&') ? both() && left : left;
  }
  function comparison() {
    const left = operand();
    if (take('==')) return left === operand();
    if (take('!=')) return left !== operand();
    if (take('=~')) return operand().test(left ?? '');
    if (take('!~')) return !operand().test(left ?? '');
    return left;
  }
  function operand() {
    if (take('!')) return !operand();
    if (take('(')) {
      const inner = either();
      return take(')') ? inner : refuse();
    }
    const token = tokens.shift() ?? refuse();
    if (['true', 'false', 'null'].includes(token)) return JSON.parse(token);
    if (/^["']./s.test(token)) return token.slice(1, -1);
    if (/^\/./.test(token)) return new RegExp(...token.slice(1).split(/\/(?=i?$)/));
    if (token.startsWith('build.env(')) return env[token.slice('build.env("'.length, -2)] ?? null;
    if (token === 'build.pull_request.id') return /^\d+$/.exec(env.BUILDKITE_PULL_REQUEST)?.[0] ?? null;
    return env[VARIABLES[token] ?? refuse()] || null;
  }

  const result = either();
  return tokens.length > 0 ? refuse() : Boolean(result);
}
