import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const tasks = [];

/** Runs a synchronous task after the test file's last test or, outside jest, when the process exits. */
export function onCleanup(task) {
  tasks.push(task);
}

export function tempDir(name = 'temp') {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), `monofo-ts-${name}-`)));
  onCleanup(() => rmSync(dir, { recursive: true, force: true, maxRetries: 3 }));
  return dir;
}

function cleanUp() {
  while (tasks.length > 0) tasks.pop()();
}

if (typeof afterAll === 'function') afterAll(cleanUp);
else process.on('exit', cleanUp);
