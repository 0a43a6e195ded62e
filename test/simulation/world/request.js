import { stepBack } from './history.js';
import { picked } from './scenario.js';

/** What Buildkite is asked to build: `asked` is what the overrides mean, `env` and `message` how they are said. */
export function requestOf(history, branch, wish, builds) {
  const number = builds.length + 1;
  const original = wish.kind === 'rebuild' ? picked(builds, wish.pick) : undefined;
  if (original?.state && !original.isForeign) return { ...rebuildOf(original), number, fault: wish.fault };
  const tag = wish.kind === 'tag' ? `v${number}` : undefined;
  const commit = stepBack(history.tip(branch), wish.back);
  const { components } = commit.project;
  const mayBePullRequest = branch.startsWith('feature/') && !wish.kind;
  const isFork = wish.pullRequest === 'fork' && mayBePullRequest;
  const target = mayBePullRequest ? (isFork ? 'main' : wish.pullRequest) : undefined;
  const jobs = components.flatMap((component) => component.jobs);
  const failing = (wish.failures ?? []).map((pick) => picked(jobs, pick));
  const request = {
    ...{ number, commit, target, isFork, tag, failing, fault: wish.fault },
    // A build of other steps, which we do not generate.
    isForeign: wish.kind === 'foreign',
    source: wish.kind === 'schedule' || (wish.kind === 'foreign' && wish.pick % 2) ? 'schedule' : 'webhook',
    // A fork's branch may have any name.
    branch: isFork ? 'main' : (tag ?? branch),
    isShallow: Boolean(wish.isShallow),
    unblock: !wish.staysBlocked,
    env: { FAILING: failing.join(' '), FLAVOUR: wish.flavour ?? 'plain' },
    message: 'Change files',
    asked: { held: new Set(), forced: new Set(), only: undefined, all: false },
  };
  for (const override of wish.overrides ?? []) ask(request, picked(components, override.pick), override);
  return request;
}

/** It has the original's variables, but this time nothing fails. */
function rebuildOf(original) {
  const { commit, branch, tag, target, isFork, env, message, asked, isGreen } = original;
  return {
    ...{ commit, branch, tag, target, isFork, message, asked, source: 'ui', failing: [], unblock: true },
    ...{ env: { ...env, FAILING: '' }, rebuildOf: original, isRebuildOfGreen: isGreen },
  };
}

function ask(request, { name, steps }, { type, step }) {
  const { env, asked } = request;
  const takesTargets = request.isFork || !(request.tag ?? ['main', 'integration'].includes(request.branch));
  if (type === 'no-run') {
    env[`PIPELINE_NO_RUN_${name.toUpperCase()}`] = '1';
    asked.held.add(name);
  } else if (type === 'run') {
    env[`PIPELINE_RUN_${name.toUpperCase()}`] = '1';
    asked.forced.add(name);
  } else if (type === 'all') {
    env.PIPELINE_RUN_ALL = '1';
    asked.all = true;
  } else if (!asked.only) {
    const keys = steps
      .flatMap((one) => [one, ...(one.steps ?? [])])
      .flatMap(({ key, command }) => (command && key) || []);
    const key = type === 'target-step' && keys.length > 0 ? picked(keys, step) : undefined;
    const list = key ? `${name}/${key}` : name;
    if (type === 'only' || !takesTargets) env.PIPELINE_RUN_ONLY = list;
    else if (step % 2 === 0) request.message = `Try it [ci:${list}]`;
    else env.CI_TARGET = list;
    asked.only = { name, key };
  }
}
