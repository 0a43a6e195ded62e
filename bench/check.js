import assert from 'node:assert/strict';
import { parsePipelines } from '../test/support/buildkite/agent/parse.js';
import { ancestors, link } from '../test/support/buildkite/schedule/dependencies.js';
import { readSteps } from '../test/support/buildkite/schedule/steps.js';
import { latestBuildOf } from './history.js';

/** Throws unless the right steps run, each after what it needs, and all else is copied from the right build. */
export function checkOutput({ stdout, stderr }, record, shape, components, cached) {
  assert.doesNotMatch(stderr.replace(/.*warning: .*jobs.*/, ''), /warning|error/);
  const [{ steps }] = parsePipelines(stdout);
  const byKey = new Map(steps.map((step) => [step.key, step]));
  const runs = new Set(components.filter(({ name, isChanged }) => isChanged && !cached.has(name)));
  const running = [...runs];
  const namesOf = (some) => some.map(({ name }) => name);

  assert.deepEqual(
    [...byKey.keys()].filter((key) => /^c\d+-(lint|test|build)$/.test(key)),
    running.flatMap(({ name }) => ['lint', 'test', 'build'].map((step) => `${name}-${step}`)),
  );
  assert.deepEqual(namesOf(record.runs), namesOf(running));
  assert.deepEqual(
    stdout.match(/(?<=record-success )\w+/g) ?? [],
    shape.store === 'dynamodb' ? namesOf(running.filter(({ isPure }) => isPure)) : [],
  );

  // With `reuse`, only what is needed is copied, and from the build that made it.
  const isReusing = shape.rules?.version === 2;
  const needed = new Set(running.map(({ parent }) => parent));
  const sourceOf = (one) => (cached.has(one.name) ? 'cached' : isReusing ? latestBuildOf(one) : 'base');
  assert.deepEqual(
    stdout.match(/copy [\w-]+ dist\S+tgz/g)?.sort() ?? [],
    components
      .filter((one) => !runs.has(one) && (!isReusing || needed.has(one.name)))
      .map((one) => `copy ${sourceOf(one)} ${one.artifact}`)
      .sort(),
  );
  const linked = readSteps(steps);
  const linkedByKey = new Map(linked.map((step) => [step.key, step]));
  link(linked, linkedByKey);
  for (const { name, parent } of running.filter(({ parent }) => parent)) {
    const isSource = ({ key }) => key === `${parent}-build` || copies(byKey.get(key), parent);
    const test = linkedByKey.get(`${name}-test`);
    const waits = test.needs.some(({ step }) => isSource(step)) || [...ancestors(test)].some(isSource);
    assert.ok(waits, `${name} waits for ${parent}`);
  }
}

function copies(step, name) {
  return step?.command?.includes(` dist/${name}.tgz`) ?? false;
}
