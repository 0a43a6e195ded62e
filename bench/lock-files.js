// node bench/lock-files.js [--megabytes N]... [--format NAME]... [--runs N]
import assert from 'node:assert/strict';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { monofo } from '../test/support/cli.js';
import { createRepo } from '../test/support/repo.js';
import { FORMATS, graphOf, MEMBERS } from '../test/support/lock-formats.js';

const { values: options } = parseArgs({
  options: {
    megabytes: { type: 'string', multiple: true, default: ['5', '50'] },
    format: { type: 'string', multiple: true, default: Object.keys(FORMATS) },
    runs: { type: 'string', default: '5' },
  },
});
const env = {
  NODE_OPTIONS: `--require ${JSON.stringify(fileURLToPath(new URL('peak-memory.cjs', import.meta.url)))}`,
};
const median = (numbers) => numbers.sort((a, b) => a - b)[numbers.length >> 1];

console.log('| Format | Size | Packages | Compared | And hashed | Added memory |\n|---|--:|--:|--:|--:|--:|');
for (const megabytes of options.megabytes.map(Number)) {
  for (const name of options.format) {
    const { kind, file, manifests, write } = FORMATS[name];
    const count = Math.round((megabytes * 2 ** 20 * 5000) / write(graphOf(5000)).length);
    const repo = createRepo({
      '.gitignore': '.buildkite',
      ...manifests(graphOf(count)),
      [file]: write(graphOf(count)),
    });
    repo.commit({ [file]: write(graphOf(count, '1.0.1')) });
    const compared = await addedBy(repo, kind, 'true');
    // A step that mentions a hash makes `plan` work it out, as every build in Buildkite does.
    const hashed = await addedBy(repo, kind, 'echo $MONOFO_HASH_TEST_MEMBER_0');
    const added = [`${compared.ms.toFixed()} ms`, `${hashed.ms.toFixed()} ms`, `${hashed.mb.toFixed()} MB`];
    console.log(`| ${[name, `${megabytes} MB`, count, ...added].join(' | ')} |`);
  }
}

/** The two modes take turns, so that a busy moment hits both alike. */
async function addedBy(repo, kind, command) {
  repo.write({
    '.buildkite/pipeline.test.yml': { monorepo: { for_each: { workspaces: kind } }, steps: [{ command }] },
  });
  const [whole, precise] = [[], []];
  for (let run = 0; run < Number(options.runs); run++) {
    whole.push(await measure(repo, 'whole', MEMBERS));
    precise.push(await measure(repo, 'precise', 1));
  }
  const added = (key) => median(precise.map((one) => one[key])) - median(whole.map((one) => one[key]));
  return { ms: added('ms'), mb: added('mb') };
}

async function measure(repo, mode, expected) {
  repo.write({ '.buildkite/monofo.yml': { lock_files: mode } });
  const start = performance.now();
  const { stdout, stderr } = await monofo(['plan', '--json', '--base', 'HEAD^'], { cwd: repo.dir, env });
  const ms = performance.now() - start;
  assert.equal(JSON.parse(stdout).components.filter(({ run }) => run).length, expected, stderr);
  assert.ok(!stderr.includes('warning'), stderr);
  return { ms, mb: Number(/peak kB: (\d+)/.exec(stderr)[1]) / 1024 };
}
