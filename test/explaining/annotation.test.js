import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { annotationOf } from '../../src/compute/report/annotation.js';
import { startBuildkite } from '../support/buildkite/index.js';
import { monofo } from '../support/cli.js';
import { AWKWARD, fixture, repoOf } from './support.js';

async function setUp({ hasBase = true, changes = { 'a/x': '' } } = {}) {
  const [bk, repo] = [await startBuildkite(), repoOf({ a: { matches: 'a/' }, b: { produces: 'b.tgz' } })];
  if (hasBase) bk.addBuild({ commit: repo.head(), artifacts: { 'b.tgz': 'x' } });
  repo.commit(changes);
  const env = bk.env(repo);
  const pipeline = (args = [], more) => monofo(args, { cwd: repo.dir, env: { ...env, ...more } });
  return { bk, repo, env, pipeline, annotations: bk.builds.at(-1).annotations };
}

test('has a summary, a link to the base build and the table; its body goes on stdin', async () => {
  const { bk, pipeline, annotations } = await setUp();
  await pipeline();
  expect(annotations).toEqual([{ context: 'monofo', style: 'info', body: expect.any(String) }]);
  const [{ body }] = annotations;
  expect(body).toContain(
    `1 of 2 components runs.</strong> Base: <a href="${bk.builds[0].web_url}">build #1</a>`,
  );
  expect(body).toContain('<td><strong>a</strong></td><td>a/x changed</td>');
  expect(body).toContain('<td>b</td><td>no matching file changed<br>restores b.tgz from build #1</td>');
  expect(bk.agent.calls.at(-1).args).toEqual(['--context', 'monofo', '--style', 'info']);
});

test('a fallback is a warning', async () => {
  const { pipeline, annotations } = await setUp({ hasBase: false });
  await pipeline();
  expect(annotations).toMatchObject([
    { style: 'warning', body: expect.stringContaining('main has no green build') },
  ]);
});

test('holds no markup of users, and no secret', async () => {
  const { pipeline, annotations } = await setUp({ changes: { [`a/s3cr<e>t ${AWKWARD}`]: '' } });
  await pipeline([], { DEPLOY_TOKEN: 's3cr<e>t' });
  const [{ body }] = annotations;
  expect(body).toContain('a/&#91;redacted&#93; a&#34;&#93; &#60;b&#62;&#38;amp;&#96;$(x)&#96;');
  expect(body).not.toMatch(/s3cr|<b>|[`*|[\\]|\n\n/);
});

test('--no-annotate posts none', async () => {
  const { pipeline, annotations } = await setUp();
  expect((await pipeline(['--no-annotate'])).code).toBe(0);
  expect(annotations).toEqual([]);
});

test('its failure is a warning', async () => {
  const { bk, pipeline } = await setUp();
  bk.agent.fail('annotate');
  expect(await pipeline()).toEqual({
    code: 0,
    stdout: expect.stringContaining('key: a'),
    stderr: expect.stringContaining('warning: The build has no annotation'),
  });
});

test('the pipeline ends before an agent that hangs is given up', async () => {
  const { bk, repo, env } = await setUp();
  bk.agent.fail('annotate', { hang: true });
  const child = spawn(process.execPath, [`${fixture('..')}/bin/monofo-ts.js`], { cwd: repo.dir, env });
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const closed = once(child, 'close');
  expect(await text(child.stdout)).toContain('key: a');
  expect(stderr).not.toContain('no annotation');
  expect(await closed).toEqual([0, null]);
  expect(stderr).toContain('gave no answer in 5 s');
});

describe('at 2,000 components', () => {
  const bodyOf = (decisionOf, problems = []) => {
    const decisions = new Map(
      Array.from({ length: 2000 }, (_, index) => [index, { copies: [], ...decisionOf(index) }]),
    );
    return annotationOf({ base: undefined, why: '' }, { decisions }, problems, (text) => text).body;
  };

  test('names them all', () => {
    const body = bodyOf((index) => ({
      component: { name: `service-${index}` },
      run: index % 2 === 0,
      reason: index % 2 ? { kind: 'unchanged' } : { kind: 'changed', file: `src/${index}.ts`, count: 1 },
    }));
    expect(new Set(body.match(/service-\d+/g)).size).toBe(2000);
  });

  test('stays under 1 MiB whatever they are called, and counts what it leaves out', () => {
    const long = '<'.repeat(5000);
    const problems = Array(500).fill({ severity: 'warning', message: long, hint: long });
    const body = bodyOf(
      (index) => ({
        component: { name: long },
        run: true,
        reason: { kind: 'affected', by: `${index}${long}` },
      }),
      problems,
    );
    expect(Buffer.byteLength(body)).toBeLessThan(1024 * 1024);
    const rest = Number(/<td>… and (\d+) more/.exec(body)[1]);
    expect(body.match(/<strong>run</g).length + rest).toBe(2000);
  });
});
