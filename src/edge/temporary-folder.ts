import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Lends `work` a private folder that holds these files. */
export async function withTemporaryFolder<T>(
  files: readonly { path: string; text: string }[],
  work: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'monofo-ts-'));
  try {
    for (const { path, text } of files) writeFileSync(join(folder, path), text);
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
