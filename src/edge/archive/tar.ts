import { createReadStream, createWriteStream, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Format } from '../../compute/archive/format.js';
import type { Host } from '../host.js';
import { runProgram } from '../program.js';
import { type BytePath, bytePathOf, bytesOf } from './byte-path.js';
import { type Chunks, filter } from './filter.js';

// Everything streams, so memory does not grow with an archive. Only options that GNU's and BSD's tar share are used.

const END_OF_ARCHIVE = Buffer.alloc(1024);
const NAMES_A_CHUNK = 500;

/** Writes exactly these entries, in this order, and gives their number. */
export async function pack(host: Host, entries: Iterable<BytePath>, output: string, format: Format) {
  // BSD's tar has no such option, and keeps hard links.
  const version = await runProgram(host, tarOf(host), ['--version']).catch(() => undefined);
  const copies = version?.stdout.includes('GNU') ? ['--hard-dereference'] : [];
  const target = resolve(host.cwd, output);
  const own = [target, partialOf(target)].map((file) => bytePathOf(relative(host.cwd, file)));
  let count = 0;
  function* names() {
    let chunk = '';
    for (const entry of entries) {
      if (own.includes(entry)) continue;
      // Some tars take a name that starts with a dash for an option.
      chunk += `${entry.replace(/^-/, './-')}\0`;
      if (++count % NAMES_A_CHUNK > 0) continue;
      yield bytesOf(chunk);
      chunk = '';
    }
    yield bytesOf(chunk);
  }
  const args = ['-c', '-f', '-', ...copies, '--no-recursion', '--null', '-T', '-'];
  await write(host, runTar(host, names(), args), target, format);
  return count;
}

export function deflate(host: Host, tarFile: string, output: string, format: Format): Promise<void> {
  return write(host, whole(read(resolve(host.cwd, tarFile))), resolve(host.cwd, output), format);
}

/** Into an empty folder, where tar itself refuses `..` and the archive's own links, and meets no other link. */
export async function unpack(
  host: Host,
  file: string,
  { compressor }: Format,
  folder: string,
): Promise<void> {
  const tar = compressor ? filter(host, read(file), compressor.program, ['-d', '-c']) : read(file);
  // `--ignore-zeros` has it read to the very end, where the decompressor checks its sums.
  const args = ['-x', '-f', '-', '--no-same-owner', '--ignore-zeros', '-C', folder];
  for await (const chunk of runTar(host, whole(tar), args)) host.trace(chunk.toString());
}

function tarOf({ env }: Host): string {
  return env.MONOFO_TAR_BIN || 'tar';
}

function runTar(host: Host, input: Chunks, args: readonly string[]): AsyncGenerator<Buffer> {
  // The first could turn off tar's own checks; without the second, macOS adds a `._` file for each entry.
  const env = { ...host.env, TAR_OPTIONS: undefined, COPYFILE_DISABLE: '1' };
  return filter({ ...host, env }, input, tarOf(host), args);
}

/** Opens the file only once it is read, so that a fault reaches the reader. */
async function* read(file: string): AsyncGenerator<Buffer> {
  yield* createReadStream(file, { highWaterMark: 256 * 1024 });
}

/** Tar takes an archive that was cut off between two entries, or before the first, for a whole one. */
async function* whole(tar: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { length } = END_OF_ARCHIVE;
  let tail = Buffer.alloc(0);
  for await (const chunk of tar) {
    tail = Buffer.concat([tail, chunk.subarray(-length)]).subarray(-length);
    yield chunk;
  }
  if (!tail.equals(END_OF_ARCHIVE)) throw new Error('it is cut off, or is no tar archive');
}

/** No file has the name until it is whole, or a step's `artifact_paths` could upload half an archive. */
async function write(host: Host, tar: Chunks, target: string, { compressor }: Format): Promise<void> {
  const partial = partialOf(target);
  mkdirSync(dirname(target), { recursive: true });
  try {
    const bytes = compressor ? filter(host, tar, compressor.program, compressor.args) : tar;
    await pipeline(bytes, createWriteStream('', { fd: openSync(partial, 'w') }));
    renameSync(partial, target);
  } finally {
    rmSync(partial, { force: true });
  }
}

function partialOf(target: string): string {
  return `${target}.partial`;
}
