import assert from 'node:assert/strict';
import { parsePipelines } from '../test/support/buildkite/agent/parse.js';

/** The hash under which a pipeline would record each component. */
export function recordedHashes(yaml) {
  const records = yaml.matchAll(/(?:record-success |monofo:cache:)(\w+) .*?([0-9a-f]{64})/g);
  return new Map([...records].map(([, name, hash]) => [name, hash]));
}

/** Throws unless the right steps run, each after what it needs, and all else is copied from the right build. */
export function checkOutput({ stdout, stderr }, components, cached) {
  assert.doesNotMatch(stderr.replace(/.*warning: .*jobs.*/, ''), /warning|error/);
  const [{ steps }] = parsePipelines(stdout);
  const byKey = new Map(steps.map((step) => [step.key, step]));
  const runs = new Set(components.filter(({ name, isChanged }) => isChanged && !cached.has(name)));
  const running = [...runs];

  assert.deepEqual(
    [...byKey.keys()].filter((key) => /^c\d/.test(key)),
    running.flatMap(({ name }) => ['lint', 'test', 'build'].map((step) => `${name}-${step}`)),
  );
  assert.deepEqual(
    [...recordedHashes(stdout).keys()],
    running.filter(({ isPure }) => isPure).map(({ name }) => name),
  );
  assert.deepEqual(
    stdout.match(/copy \w+ dist\S+tgz/g)?.sort() ?? [],
    components
      .filter((one) => !runs.has(one))
      .map(({ name, artifact }) => `copy ${cached.has(name) ? 'cached' : 'base'} ${artifact}`)
      .sort(),
  );
  for (const { name, parent } of running.filter(({ parent }) => parent)) {
    const source = byKey.has(`${parent}-build`) ? `${parent}-build` : 'monorepo-inject-artifacts';
    assert.ok([byKey.get(`${name}-test`).depends_on].flat().includes(source), `${name} waits for ${source}`);
  }
}
