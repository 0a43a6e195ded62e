import { stepBack } from './history.js';
import { picked } from './scenario.js';

/** What Buildkite is asked to build: `asked` is what the overrides mean, `env` and `message` how they are said. */
export function requestOf(number, history, branch, wish) {
  const commit = stepBack(history.tip(branch), wish.back);
  const { components } = commit.project;
  const isFork = wish.pullRequest === 'fork' && branch.startsWith('feature/');
  const target = branch.startsWith('feature/') ? (isFork ? 'main' : wish.pullRequest) : undefined;
  const jobs = components.flatMap((component) => component.jobs);
  const failing = (wish.failures ?? []).map((pick) => picked(jobs, pick));
  const request = {
    ...{ number, commit, target, isFork, failing, fault: wish.fault },
    // A fork's branch may have any name.
    branch: isFork ? 'main' : branch,
    isShallow: Boolean(wish.isShallow),
    unblock: !wish.staysBlocked,
    env: { FAILING: failing.join(' '), FLAVOUR: wish.flavour ?? 'plain' },
    message: 'Change files',
    asked: { held: new Set(), forced: new Set(), only: undefined, all: false },
  };
  for (const override of wish.overrides ?? []) ask(request, picked(components, override.pick), override);
  return request;
}

function ask(request, { name, steps }, { type, step }) {
  const { env, asked } = request;
  const takesTargets = request.isFork || !['main', 'integration'].includes(request.branch);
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
