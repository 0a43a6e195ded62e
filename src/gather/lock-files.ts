import type { Change } from '../compute/decide/reason.js';
import type { LockFile } from '../compute/decide/inputs.js';
import { compareResolutions } from '../compute/lock-files/compare.js';
import type { LockReader, Manifests } from '../compute/lock-files/lock.js';
import { readResolutions } from '../compute/lock-files/read.js';
import type { Resolutions } from '../compute/lock-files/resolutions.js';
import type { Workspace } from '../compute/workspaces/workspace.js';
import { messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';
import { readAt, type Revision, type Span } from './snapshot.js';

/** A lock file that has been parsed. A string says why it could not be. */
interface Parsed {
  bytes: Buffer;
  resolutions: Resolutions | string;
  /** Set where the result also depends on other files of that revision. */
  only?: { revision: Revision };
}

interface Reading {
  reader: LockReader | undefined;
  /** The last to be parsed first. */
  kept: Parsed[];
}

/** The hashes need what a comparison has parsed, and in a replay one commit's old file is another's new one. */
const recent = new WeakMap<Workspace, Map<string, Reading>>();
const MOST_KEPT = 2;

/** Undefined where it counts as a whole. */
export async function resolutionsAt(
  revision: Revision,
  lock: LockFile,
  checkout: Checkout,
): Promise<Resolutions | undefined> {
  const [raw] = await readAt(revision, [lock.file], checkout);
  const resolutions = raw && (await parse(raw.bytes, revision, lock, [], checkout));
  return typeof resolutions === 'string' ? undefined : resolutions;
}

/**
 * What a changed lock file changes, by the packages' folders. On any doubt that is all of them.
 * `former` are the packages that the base had, and the head has not.
 */
export async function compareLockFile(
  lock: LockFile,
  span: Span,
  former: Manifests['packages'],
  checkout: Checkout,
  problems: Problem[],
): Promise<Map<string, Change>> {
  const { file, workspace } = lock;
  const dirs = workspace.packages.map(({ dir }) => dir);
  const whole = (why: string) =>
    new Map(dirs.map((dir): [string, Change] => [dir, { kind: 'lock-file', file, why }]));
  const unread = (why: string) => {
    problems.push(
      warning(`${file} changes every package, as ${why}`, 'With "lock_files: whole" it is not read.'),
    );
    return whole(why);
  };
  if (span.base === undefined) return whole('there is no base commit to compare it with');
  try {
    const [[old], [current]] = await Promise.all([
      readAt(span.base, [file], checkout),
      readAt(span.head, [file], checkout),
    ]);
    if (!old || !current) return whole(old ? 'it is gone' : 'the base has none');
    // A red build may have deployed what it held in between.
    if (old.bytes.equals(current.bytes)) return whole('it may have been changed and changed back');
    const after = await parse(current.bytes, span.head, lock, [], checkout);
    if (typeof after === 'string') return unread(after);
    const before = await parse(old.bytes, span.base, lock, former, checkout);
    return typeof before === 'string'
      ? unread(`at the base ${before}`)
      : compareResolutions(file, before, after, dirs);
  } catch (error) {
    return unread(`it cannot be read: ${messageOf(error)}`);
  }
}

async function parse(
  bytes: Buffer,
  revision: Revision,
  { file, workspace }: LockFile,
  former: Manifests['packages'],
  checkout: Checkout,
): Promise<Resolutions | string> {
  const byFile = recent.get(workspace) ?? new Map<string, Reading>();
  const { reader, kept } = byFile.get(file) ?? { reader: await workspace.kind.lockFiles[file]?.(), kept: [] };
  const known = kept.find((one) => one.bytes.equals(bytes) && (!one.only || one.only.revision === revision));
  if (known) return known.resolutions;
  const parsed: Parsed = { bytes, resolutions: 'it is no lock file' };
  const read = (files: readonly string[]) => {
    parsed.only = { revision };
    return readAt(revision, files, checkout);
  };
  const packages = [...workspace.packages, ...former];
  if (reader) parsed.resolutions = await readResolutions(bytes, reader, { packages, read });
  recent.set(workspace, byFile.set(file, { reader, kept: [parsed, ...kept].slice(0, MOST_KEPT) }));
  return parsed.resolutions;
}
