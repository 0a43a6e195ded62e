import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, fixture } from '../explaining/support.js';
import { parsePipelines } from '../support/buildkite/agent/parse.js';
import { minimalEnv } from '../support/environment.js';
import { projectDir } from '../support/installed.js';
import { fencedBlocks } from '../support/markdown.js';
import { run } from '../support/run.js';

const blocks = fencedBlocks('README.md');

test('the first command shows the example’s decisions and pipeline', async () => {
  const command = blocks[0].text.replace(/^npm ci && /, '');
  const { code, stdout, stderr } = await run('sh', ['-c', command], { cwd: projectDir, env: minimalEnv });
  expect([code, stderr.match(/(?<=run +)\w+/g)]).toEqual([0, ['api', 'image', 'e2e']]);
  expect(parsePipelines(stdout)[0].steps.map(({ key }) => key)).toEqual([
    'monorepo-inject-artifacts',
    'api-test',
    'api-build',
    'image-build',
    'e2e-test',
  ]);
});

test.each(blocks.filter(({ file }) => file))('$file is the start of the example’s', ({ file, text }) => {
  expect(`# ${file}\n${readFileSync(join(fixture('shop'), file), 'utf8')}`).toContain(text);
});

test('the graph is the example’s', async () => {
  const { stdout } = await after(
    fixture('shop'),
    ['services/api/index.js'],
    ['graph', '--format', 'mermaid'],
  );
  expect(blocks.find(({ language }) => language === 'mermaid').text).toBe(stdout);
});
