import { stringify } from 'yaml';
import { differingPaths } from './world/history.js';

/** A failing scenario's builds, told for whoever has to find the fault. */
export function storyOf(builds) {
  const told = new Set();
  const lines = builds.flatMap((build) => {
    const { project } = build.commit;
    const files = Object.entries(project.files).filter(([, text]) => !told.has(text) && told.add(text));
    return [...files.map(([path, text]) => `# ${path}\n${withoutScripts(text)}`), ...describe(build)];
  });
  return [
    ...lines,
    '# The last pipeline',
    withoutScripts(
      stringify(builds.at(-1)?.account.pipeline ?? {}, (key, value) =>
        key === 'command' ? undefined : value,
      ),
    ),
  ].join('\n');
}

function describe(build) {
  const { number, branch, commit, target, isFork, env, message, fault, base, state, blocked, account } =
    build;
  const asked = JSON.stringify({
    target,
    isFork: isFork || undefined,
    fault,
    ...env,
    message,
    source: build.source,
    rebuilds: build.rebuildOf?.number,
    overlaps: build.overlapping.map((other) => other.number),
  });
  return [
    `Build ${number} of commit ${commit.number} on ${branch}, ${blocked ? 'blocked' : state}: ${asked}`,
    base ? `  since build ${base.number}: ${differingPaths(base.commit, commit).join(' ')}` : '  no base',
    ...account.plan.components.map(({ name, run, text }) => `  ${run ? 'run ' : 'skip'} ${name}: ${text}`),
    `  read ${JSON.stringify(build.reads)}, holds ${JSON.stringify(build.artifacts)}`,
    `  recorded ${JSON.stringify(account.record && { ...account.record, runs: undefined, env: undefined })}`,
  ];
}

const withoutScripts = (yaml) => yaml.replace(/^( *)command:.*\n(\1 .*\n)*/gm, '');
