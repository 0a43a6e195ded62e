import { reachable } from '../../model/graph/walk.js';
import type { Locked } from '../lock-files/lock.js';
import { readResolutions } from '../lock-files/read.js';
import type { RegistryCopies } from './js-dependencies.js';
import { type PackageJson, packageNameOf } from './package-json.js';
import type { Snapshot, WorkspaceKind } from './workspace.js';

const BUN_LOCK_FILES = ['bun.lock', 'bun.lockb'];
/** Unlike `file:../sdk`, which some package managers lock as a copy too. */
const RELEASE = /^\d+\.\d+\.\d+/;

/** For `links: locked`. Undefined unless there is just one lock file, and we can read it. */
export async function registryCopies(
  workspaces: readonly PackageJson[],
  { lockFiles }: WorkspaceKind,
  snapshot: Snapshot,
): Promise<RegistryCopies | undefined> {
  const present = [...Object.keys(lockFiles), ...BUN_LOCK_FILES].filter((file) => snapshot.files.has(file));
  const [raw] = present.length === 1 ? await snapshot.read(present) : [];
  const reader = raw && (await lockFiles[raw.file]?.());
  if (!raw || !reader) return undefined;
  const packages = workspaces.map((one) => ({ dir: one.dir, name: packageNameOf(one) }));
  const resolutions = await readResolutions(raw.bytes, reader, {
    packages,
    read: (files) => snapshot.read(files),
  });
  if (typeof resolutions === 'string') return undefined;

  const { local } = resolutions;
  const dirOf = new Map<Locked, string>([...local].map(([dir, locked]) => [locked, dir]));
  return (dependant, workspace) => {
    const direct = local.get(dependant.dir)?.dependencies ?? [];
    const copies = direct.filter(({ name }) => name === packageNameOf(workspace));
    const isOtherRelease = (copy: Locked) =>
      !dirOf.has(copy) && RELEASE.test(copy.version) && copy.version !== workspace.fields.get('version');
    if (
      copies.length === 0 ||
      !copies.every(isOtherRelease) ||
      direct.some((one) => dirOf.get(one) === workspace.dir)
    )
      return undefined;
    const loaded = reachable(copies, (one) => (dirOf.has(one) ? [] : one.dependencies));
    return [...loaded].flatMap((one) => dirOf.get(one) ?? []);
  };
}
