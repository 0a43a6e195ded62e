import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../support/cleanup.js';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';

// Text that only the bundled package has.
const MARKS = {
  'smol-toml': 'Invalid TOML document',
  'the lock-file readers': 'it holds a merge conflict',
  yaml: 'tag:yaml.org,2002:omap',
  minimatch: 'globstar **',
  yargs: 'Not enough non-option arguments',
  'node-fetch': 'node-fetch cannot load',
  'the AWS SDK': 'aws-sdk-js',
};
const PLAIN = 'monorepo:\n  pure: true\n  matches: a/**\nsteps:\n  - command: make\n';
// The bundle's loader reads its files itself, so they are not in require.cache.
const SPY = `
  const fs = require('fs');
  const { readFileSync } = fs;
  const read = [];
  fs.readFileSync = (path, ...rest) => {
    const content = readFileSync(path, ...rest);
    if (String(path).endsWith('.cjs')) read.push(path);
    return content;
  };
  process.on('exit', () => fs.writeFileSync(process.env.LIST, read.join('\\n')));`;

async function packagesLoadedBy(args, { file = PLAIN, files, env }) {
  const repo = createRepo({
    'pipeline.a.yml': file,
    ...files,
    'spy.cjs': SPY,
  });
  const list = join(tempDir('loaded'), 'list');
  const spying = { ...env, NODE_OPTIONS: '--require ./spy.cjs', LIST: list };
  expect(await monofo(args, { cwd: repo.dir, env: spying, input: 'a/x.c' })).toMatchObject({ code: 0 });
  const code = readFileSync(list, 'utf8')
    .split('\n')
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  return Object.keys(MARKS).filter((name) => code.includes(MARKS[name]));
}

const workspace = (kind) => ({
  file: PLAIN.replace('pure: true', `for_each: { workspaces: ${kind} }`),
  files: {
    '.buildkite/monofo.yml': { lock_files: 'precise' },
    'package.json': { workspaces: ['p/*'] },
    'package-lock.json': {},
    'p/a/package.json': {},
    'Cargo.toml': '[package]\nname = "a"\n',
  },
});

const PIPELINE = ['pipeline', '--changed-files', '-'];
const cached = { MONOFO_CACHE: 'dynamodb', BUILDKITE_PIPELINE_SLUG: 'p' };
const inBuildkite = {
  BUILDKITE: 'true',
  BUILDKITE_API_ACCESS_TOKEN: 'dummyToken',
  BUILDKITE_ORGANIZATION_SLUG: 'o',
  BUILDKITE_PIPELINE_SLUG: 'p',
  MONOFO_API_TIMEOUT: '0.1',
  MONOFO_CACHE: 'off',
};

test.each([
  ['plain files', PIPELINE, {}, []],
  ['rarer YAML', PIPELINE, { file: `${PLAIN}? env\n: {}\n` }, ['yaml']],
  ['a rarer glob', PIPELINE, { file: PLAIN.replace('a/**', 'a/?.c') }, ['minimatch']],
  ['a JS workspace whose lock file is as it was', PIPELINE, workspace('js'), []],
  ['a Cargo workspace', PIPELINE, workspace('cargo'), ['smol-toml']],
  ['help', ['--help'], {}, ['yargs']],
  ['the search for a base', ['pipeline'], { env: inBuildkite }, ['node-fetch']],
  ['a look-up in DynamoDB', PIPELINE, { env: cached }, ['the AWS SDK']],
  ['DynamoDB with nothing to look up', PIPELINE, { env: cached, file: PLAIN.replace('true', 'false') }, []],
])('only what is needed is loaded for %s', async (_, args, setting, expected) => {
  expect(await packagesLoadedBy(args, setting)).toEqual(expected);
});
