// How long a build of a 60-package workspace takes under each order, with an agent for every job.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { parsePipelines } from '../test/support/buildkite/agent/parse.js';
import { Schedule } from '../test/support/buildkite/schedule/schedule.js';
import { tempDir } from '../test/support/cleanup.js';
import { minimalEnv } from '../test/support/environment.js';
import { run } from '../test/support/run.js';

const CLI = fileURLToPath(new URL('../bin/monofo-ts.js', import.meta.url));
const [LAYERS, WIDTH] = [6, 10];

/** Each package depends on up to three of lower layers. A build takes 20 to 119 s, and tests 30 to 329 s. */
function packagesOf() {
  let state = 1;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  const packages = [];
  for (let index = 0; index < LAYERS * WIDTH; index++) {
    const lower = packages.slice(0, index - (index % WIDTH));
    const picks =
      lower.length === 0
        ? []
        : [lower.at(-1 - below(WIDTH)), lower[below(lower.length)], lower[below(lower.length)]];
    packages.push({
      name: `p${index}`,
      dependencies: [...new Set(picks)],
      build: 20 + below(100),
      test: 30 + below(300),
    });
  }
  return packages;
}

const TEMPLATE = {
  monorepo: { for_each: 'workspaces', name: '{{each.id}}' },
  steps: [
    { key: '{{each.id}}-build', depends_on: '{{dependency.id}}-build', command: 'make build' },
    'wait',
    { key: '{{each.id}}-test', command: 'make test' },
  ],
};

/** From the manifests alone: a build follows the builds of its dependencies, and tests follow their build. */
function criticalPath(packages, running) {
  const built = new Map();
  for (const one of packages) {
    const start = Math.max(0, ...one.dependencies.map((other) => built.get(other)));
    built.set(one, start + (running.has(one) ? one.build : 0));
  }
  return Math.max(...[...running].map((one) => built.get(one) + one.test));
}

/** From the printed pipeline, under the stand-in's rules. */
function lengthOf(pipeline, packages, running) {
  const seconds = new Map(
    packages.flatMap(({ name, build, test }) => [
      [`${name}-build`, build],
      [`${name}-test`, test],
    ]),
  );
  const schedule = new Schedule(pipeline);
  assert.deepEqual(schedule.errors, []);
  assert.equal(schedule.steps.filter(({ key }) => seconds.has(key)).length, 2 * running.size);
  const ends = new Map();
  const endOf = (step) => {
    if (!ends.has(step))
      ends.set(
        step,
        Math.max(0, ...step.needs.map((need) => endOf(need.step))) + (seconds.get(step.key) ?? 0),
      );
    return ends.get(step);
  };
  return Math.max(...schedule.steps.map(endOf));
}

async function pipelineOf(packages, order, changed) {
  const cwd = tempDir('workspace');
  const manifestOf = ({ name, dependencies }) => ({
    name,
    dependencies: Object.fromEntries(dependencies.map((one) => [one.name, '*'])),
  });
  const files = {
    'package.json': JSON.stringify({ workspaces: ['packages/*'] }),
    '.buildkite/monofo.yml': `order: ${order}\n`,
    '.buildkite/pipeline.packages.yml': stringify(TEMPLATE),
    'changed.txt': changed.map(({ name }) => `packages/${name}/index.js\n`).join(''),
    ...Object.fromEntries(
      packages.map((one) => [`packages/${one.name}/package.json`, JSON.stringify(manifestOf(one))]),
    ),
  };
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  await run('git', ['init', '--quiet'], { cwd, env: minimalEnv });
  const result = await run(process.execPath, [CLI, 'pipeline', '--changed-files', 'changed.txt'], {
    cwd,
    env: minimalEnv,
  });
  assert.equal(result.code, 0, result.stderr);
  return parsePipelines(result.stdout)[0];
}

const packages = packagesOf();
const CASES = {
  'Every package': packages,
  'One of the lowest layer': [packages[0]],
  'One of a middle layer': [packages[2 * WIDTH + 1]],
};
const clock = (seconds) => `${Math.floor(seconds / 60)}m${String(seconds % 60).padStart(2, '0')}s`;

console.log(
  '| Changed | Packages that run | `order: file` | `order: graph` | Critical path |\n|---|--:|--:|--:|--:|',
);
for (const [name, changed] of Object.entries(CASES)) {
  const running = new Set(changed);
  for (const one of packages) if (one.dependencies.some((other) => running.has(other))) running.add(one);
  const [file, graph] = await Promise.all(
    ['file', 'graph'].map(async (order) =>
      lengthOf(await pipelineOf(packages, order, changed), packages, running),
    ),
  );
  const least = criticalPath(packages, running);
  console.log(`| ${[name, running.size, ...[file, graph, least].map(clock)].join(' | ')} |`);
  assert.ok(graph >= least && graph <= least * 1.05, 'order: graph must be within 5% of the critical path');
}
