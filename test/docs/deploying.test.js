import { startBuildkite } from '../support/buildkite/index.js';
import { fencedBlocks, filesOf } from '../support/markdown.js';
import { createRepo } from '../support/repo.js';

test('the recipes build an image once, and deploy and release it wherever that is due', async () => {
  const scripts = ['push-image', 'deploy', 'release'].map((name) => [`scripts/${name}.sh`, 'echo "$@"\n']);
  const repo = createRepo({
    ...filesOf(fencedBlocks('docs/deploying.md')),
    ...Object.fromEntries(scripts),
    'services/api/test.sh': 'true\n',
  });
  const buildkite = await startBuildkite();
  const build = (options) => buildkite.build(repo, options);

  const branch = await build({ branch: 'topic' });
  expect(branch.ran).toEqual(['api-test', 'image']);
  const image = branch.job('image').log;
  expect(image).toMatch(/^api:[0-9a-f]{64}\n$/);

  const gated = await build();
  expect([gated.blocked, gated.ran, gated.job('deploy').log]).toEqual([true, ['deploy'], `main ${image}`]);
  expect((await build({ branch: 'staging' })).job('deploy').log).toBe(`staging ${image}`);
  expect((await build({ unblock: true })).ran).toEqual(['production']);
  const tagged = await build({ branch: 'v1', tag: 'v1' });
  expect([tagged.ran, tagged.job('release').log]).toEqual([['release'], `v1 ${image}`]);
  expect((await build({ source: 'schedule' })).ran).toEqual(['api-test']);
});
