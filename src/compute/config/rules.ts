import type { Pattern } from '../../model/paths/pattern.js';
import { below, errorAt, type Problem } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { isMap } from '../../model/yaml/value.js';
import { readBranchFilter } from './branch-filter.js';
import type { Written } from './component.js';
import { type RawFile, readOnlyDocument } from './document.js';
import { Fields } from './fields.js';

export const RULES_FILES = ['.buildkite/monofo.yml', '.buildkite/monofo.yaml'];
export const RULES_KEYS = ['ignore', 'run_all_on', 'scopes', 'branches', 'force', 'targeting', 'restore'];

export type Selection = 'all' | Written[];

/** `.buildkite/monofo.yml`. */
export interface Rules {
  ignore: Pattern[];
  runAllOn: Pattern[];
  scopes: Map<string, Pattern[]>;
  /** The first that matches applies. */
  branches: { match: string[]; run: Selection }[];
  /** By the name of a variable. */
  force: Map<string, Selection>;
  targeting: boolean;
  restore: 'all' | 'needed';
}

export function readRules(files: readonly RawFile[], problems: Problem[]): Rules {
  const fields = rootOf(files, problems);
  refuseUnknownKeys(fields, RULES_KEYS);
  const [scopes, force] = [fields.map('scopes'), fields.map('force')];
  return {
    ignore: readPatterns(fields, 'ignore'),
    runAllOn: readPatterns(fields, 'run_all_on'),
    scopes: new Map(scopes.keys().map((name) => [name, readScope(scopes, name)])),
    branches: readPolicies(fields),
    force: new Map(force.keys().map((variable) => [variable, readForce(force, variable)])),
    targeting: fields.flag('targeting'),
    restore: readRestore(fields),
  };
}

/** Every component that the rules name, and the words that could stand in its place. */
export function namesIn({ branches, force }: Rules): { name: Written; keywords: string[] }[] {
  const names = (run: Selection, ...keywords: string[]) =>
    run === 'all' ? [] : run.map((name) => ({ name, keywords }));
  return [
    ...branches.flatMap(({ run }) => names(run, 'all', 'changed')),
    ...[...force.values()].flatMap((run) => names(run, 'all')),
  ];
}

function rootOf([file, another]: readonly RawFile[], problems: Problem[]): Fields {
  if (!file) return new Fields({}, { source: { file: '', text: '' } }, problems);
  const { source, value: written, duplicates = [] } = readOnlyDocument(file, problems);
  const value = written ?? {};
  const place = { source, path: [] };
  if (another) problems.push(errorAt(place, `There is also ${another.file}`, 'Keep one of the two.'));
  if (!isMap(value)) problems.push(errorAt(place, 'The rules must be a map', 'Write "key: value" lines.'));
  for (const { path, offset } of duplicates) {
    problems.push(errorAt({ source, offset }, `"${path.join('.')}" stands twice`, 'Join the two into one.'));
  }
  return new Fields(isMap(value) ? value : {}, place, problems);
}

function readPatterns(fields: Fields, key: string): Pattern[] {
  const patterns = fields.patterns(key);
  const [first] = patterns;
  if (first?.negated) {
    const hint = 'Put it after the patterns that it takes away from.';
    fields.problems.push(errorAt(first.place, `"${first.text}" comes first, so it takes nothing away`, hint));
  }
  return patterns;
}

function readScope(scopes: Fields, name: string): Pattern[] {
  scopes.refuseEmpty(name, 'Give the scope its patterns.');
  return readPatterns(scopes, name);
}

function readForce(force: Fields, variable: string): Selection {
  if (!/^[A-Za-z_]\w*$/.test(variable)) {
    const hint = 'Write the name alone, such as FORCE_DEPLOY.';
    force.problems.push(errorAt(force.keyPlace(variable), `"${variable}" is no variable's name`, hint));
  }
  force.refuseEmpty(variable, 'Write "all", or the components that it runs.');
  return readSelection(force, variable);
}

function readPolicies(fields: Fields): Rules['branches'] {
  const example = 'Write { match: "release/*", run: all }.';
  return fields.list('branches').flatMap((value, index) => {
    const place = below(fields.place, 'branches', index);
    const policy = new Fields(isMap(value) ? value : {}, place, fields.problems);
    const isKnown = refuseUnknownKeys(policy, ['match', 'run']);
    if (isKnown && (policy.get('match') === undefined || policy.get('run') === undefined)) {
      fields.problems.push(errorAt(place, 'A branch policy needs "match" and "run"', example));
    } else if (isKnown) {
      policy.refuseEmpty('match', example);
    }
    const match = readBranchFilter(policy, 'match');
    return { match, run: policy.get('run') === 'changed' ? [] : readSelection(policy, 'run') };
  });
}

function readSelection(fields: Fields, key: string): Selection {
  return fields.get(key) === 'all' ? 'all' : fields.texts(key);
}

function readRestore(fields: Fields): Rules['restore'] {
  const restore = fields.text('restore')?.text ?? 'all';
  if (restore === 'all' || restore === 'needed') return restore;
  fields.refuse('restore', '"all" or "needed"', suggest(restore, ['all', 'needed']));
  return 'all';
}

function refuseUnknownKeys(fields: Fields, known: readonly string[]): boolean {
  const unknown = fields.keys().filter((key) => !known.includes(key));
  for (const key of unknown) {
    fields.problems.push(errorAt(fields.keyPlace(key), `Unknown key "${key}"`, suggest(key, known)));
  }
  return unknown.length === 0;
}
