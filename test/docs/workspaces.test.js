import { generateIn } from '../support/generate.js';
import { fencedBlocks } from '../support/markdown.js';
import { createRepo } from '../support/repo.js';
import { CARGO } from '../workspaces/examples.js';

const [cargo, builds] = fencedBlocks('docs/workspaces.md').map(({ text }) => text);

async function stepsAfter(template, files, ...changedFiles) {
  const repo = createRepo({ '.buildkite/pipeline.test.yml': template, ...files });
  const { pipeline, warnings } = await generateIn(repo, { changedFiles });
  expect(warnings).toEqual([]);
  return pipeline.steps;
}

test('the Cargo example tests a crate by its own name', async () => {
  const files = { ...CARGO, 'crates/bench-io/Cargo.toml': '[package]\nname = "bench"\n' };
  const steps = await stepsAfter(cargo, files, 'crates/cli/src/lib.rs', 'crates/bench-io/x');
  expect(steps.map(({ key, command }) => [key, command])).toEqual([
    ['test-cli', 'cargo test --locked --package cli'],
    ['test-root', 'cargo test --locked --package top'],
  ]);
});

test("in the example of {{dependency.…}}, a build waits for its dependency's", async () => {
  const files = {
    'package.json': { workspaces: ['p/*'] },
    'p/ui/package.json': { name: 'ui' },
    'p/app/package.json': { dependencies: { ui: '*' } },
  };
  const steps = await stepsAfter(builds, files, 'p/app/x');
  expect(steps.map((step) => [step.key, step.depends_on])).toEqual([
    ['build-ui', undefined],
    ['build-app', ['build-ui']],
  ]);
});
