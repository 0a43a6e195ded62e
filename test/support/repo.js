import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { stringify } from 'yaml';
import { tempDir } from './cleanup.js';
import { minimalEnv } from './environment.js';

const gitEnv = {
  ...minimalEnv,
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
  GIT_CONFIG_COUNT: '2',
  GIT_CONFIG_KEY_0: 'maintenance.auto',
  GIT_CONFIG_VALUE_0: 'false',
  // Submodules come from other disposable repositories.
  GIT_CONFIG_KEY_1: 'protocol.file.allow',
  GIT_CONFIG_VALUE_1: 'always',
};

class Repo {
  dir = tempDir('repo');
  url = pathToFileURL(this.dir).href;

  git(...args) {
    return this.feed(undefined, ...args);
  }

  /** Runs git with something on its stdin. */
  feed(input, ...args) {
    const options = { cwd: this.dir, env: gitEnv, encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity };
    return execFileSync('git', args, { ...options, input }).trim();
  }

  head() {
    return this.git('rev-parse', 'HEAD');
  }

  /** `null` deletes a file or folder; an object or array is written as YAML, or as JSON to a .json file. */
  write(files) {
    for (const [path, content] of Object.entries(files)) {
      const target = join(this.dir, path);
      if (content === null) {
        rmSync(target, { recursive: true });
      } else {
        mkdirSync(dirname(target), { recursive: true });
        writeFileSync(target, serialise(path, content));
      }
    }
  }

  /** Commits the whole working tree, even when nothing changed. */
  commit(files = {}, message = 'Change files') {
    this.write(files);
    this.git('add', '--all');
    this.git('commit', '--quiet', '--allow-empty', '--message', message);
    return this.head();
  }

  clone({ depth, branch } = {}) {
    const clone = new Repo();
    const flags = [depth && `--depth=${depth}`, branch && `--branch=${branch}`].filter(Boolean);
    clone.git('clone', '--quiet', '--template=', ...flags, this.url, '.');
    return clone;
  }
}

function serialise(path, content) {
  if (typeof content === 'string' || ArrayBuffer.isView(content)) return content;
  if (path.endsWith('.json')) return `${JSON.stringify(content, null, 2)}\n`;
  return stringify(content, { aliasDuplicateObjects: false });
}

/** A repository on `main`. Given files, it has them as its first commit; otherwise it has no commit. */
export function createRepo(files) {
  const repo = new Repo();
  repo.git('init', '--quiet', '--template=', '--initial-branch=main');
  if (files) repo.commit(files, 'Start');
  return repo;
}

export function repoFromFixture(name) {
  const repo = createRepo();
  cpSync(fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url)), repo.dir, { recursive: true });
  repo.commit({}, 'Start');
  return repo;
}
