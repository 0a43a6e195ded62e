import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';

/** There is a folder for each build of the bundle and each Node. Older ones are removed. */
const MOST_FOLDERS = 8;

/**
 * V8's compiled code for the bundle's files. V8 refuses code from another version or other flags, but checks no more
 * than the source's length. So an entry is the source, and then the code twice: comparing the copies shows
 * damage sooner than a module with a checksum would load. No fault here is an error: the file is then compiled as usual.
 */
export class CodeCache {
  private constructor(
    private readonly base: string,
    private readonly folder: string,
  ) {}

  /** Undefined where it is turned off, or has no place. */
  static open(bundleId: string, env: NodeJS.ProcessEnv): CodeCache | undefined {
    const base = env.XDG_CACHE_HOME || join(env.HOME ?? '', '.cache');
    if (env.NODE_DISABLE_COMPILE_CACHE || !isAbsolute(base) || !process.geteuid) return undefined;
    return new CodeCache(
      base,
      join(base, 'monofo-ts/code', `${bundleId}-${process.version}-${process.arch}`),
    );
  }

  read(name: string, source: Buffer): Buffer | undefined {
    try {
      const entry = readPrivate(join(this.folder, name));
      if (!entry || !source.equals(entry.subarray(0, source.length))) return undefined;
      const middle = (source.length + entry.length) >> 1;
      const code = entry.subarray(source.length, middle);
      return code.equals(entry.subarray(middle)) ? code : undefined;
    } catch {
      return undefined;
    }
  }

  write(files: Iterable<{ name: string; source: Buffer; code: () => Buffer }>): void {
    try {
      if (!this.prepareFolder()) return;
      for (const { name, source, code } of files) {
        const compiled = code();
        const draft = join(this.folder, `${name}.${process.pid}`);
        try {
          writeFileSync(draft, Buffer.concat([source, compiled, compiled]), { flag: 'wx', mode: 0o600 });
          renameSync(draft, join(this.folder, name));
        } catch (error) {
          rmSync(draft, { force: true });
          throw error;
        }
      }
    } catch {
      // Such as a read-only or full disk.
    }
  }

  /** Whether to write. The first run only makes the folder: many a machine is discarded before a second. */
  private prepareFolder(): boolean {
    const { base, folder } = this;
    // Under sudo, HOME may be another's, who could not remove our files.
    if (statSync(existsSync(base) ? base : dirname(base)).uid !== process.geteuid?.()) return false;
    const isNew = mkdirSync(folder, { recursive: true, mode: 0o700 }) !== undefined;
    const parent = dirname(folder);
    if (![parent, folder].every((one) => isPrivate(lstatSync(one)))) return false;
    if (!isNew) return true;
    // In a container, HOME may lie in the checkout.
    writeFileSync(join(folder, '.gitignore'), '*\n');
    const folders = readdirSync(parent).map((name) => ({
      name,
      time: lstatSync(join(parent, name)).mtimeMs,
    }));
    for (const { name } of folders.sort((a, b) => b.time - a.time).slice(MOST_FOLDERS))
      rmSync(join(parent, name), { recursive: true, force: true });
    return false;
  }
}

/** It will be run, so nobody else may have been able to write it. */
function readPrivate(path: string): Buffer | undefined {
  const file = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  try {
    return isPrivate(fstatSync(file)) && isPrivate(lstatSync(dirname(path))) ? readFileSync(file) : undefined;
  } finally {
    closeSync(file);
  }
}

function isPrivate({ uid, mode }: Stats): boolean {
  return uid === process.geteuid?.() && (mode & 0o077) === 0;
}
