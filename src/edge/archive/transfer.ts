import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { DownloadRequest } from '../../compute/archive/download-request.js';
import { formatOf } from '../../compute/archive/format.js';
import type { Host } from '../host.js';
import { outputOf } from '../program.js';
import type { Staging } from './staging.js';
import { unpack } from './tar.js';

// The agent retries by itself, and an archive may be large, so there is no time limit.

export async function uploadArchive(host: Host, file: string): Promise<void> {
  await outputOf(host, 'buildkite-agent', ['artifact', 'upload', file]);
}

/** Downloads an artifact, or all that a `*` matches. Gives the folders that hold the files, archives unpacked. */
export async function fetchArtifact(host: Host, { name, buildId }: DownloadRequest, staging: Staging) {
  if (buildId === 'unknown') throw new Error('its build is "unknown", as this build has no base');
  const downloads = staging.newFolder();
  const source = buildId === undefined ? [] : ['--build', buildId];
  await outputOf(host, 'buildkite-agent', ['artifact', 'download', name, downloads, ...source]);
  const files = filesIn(downloads);
  if (files.length === 0) throw new Error('the agent found no such artifact');
  const folders = [];
  for (const file of files) {
    const format = formatOf(file.slice(downloads.length + 1));
    if (!format) continue;
    const folder = staging.newFolder();
    await unpack(host, file, format, folder);
    rmSync(file);
    folders.push(folder);
  }
  // An archive's own folder is not made for nothing.
  return folders.length < files.length ? [downloads, ...folders] : folders;
}

function filesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => (entry.isDirectory() ? filesIn(join(folder, entry.name)) : join(folder, entry.name)))
    .sort();
}
