import { literalOf, wildcardGlob } from '../../model/paths/glob.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import type { Written } from '../config/component.js';
import { foldersWith, pathFrom } from './manifests.js';
import { fileIn, ROOT, type Snapshot } from './workspace.js';

/** A folder, or a glob over folders, as Cargo and uv list their members: braces are plain text. */
export function memberGlob(text: string): { folder: string | undefined; matches: (dir: string) => boolean } {
  const [path = ''] = pathFrom(ROOT, text);
  const folder = literalOf(path);
  if (folder !== undefined) return { folder, matches: (dir) => dir === folder };
  const glob = wildcardGlob(path);
  return { folder, matches: (dir) => glob.matches(dir) };
}

/** The folders that a list of members names, each with the entry that spells it out, if one does. */
export function listedFolders(members: readonly Written[], manifest: string, snapshot: Snapshot) {
  const candidates = foldersWith(manifest, snapshot, (submodule) =>
    members.some(({ text }) =>
      wildcardGlob(`${pathFrom(ROOT, text).join()}/${manifest}`).mayMatchInside(submodule),
    ),
  );
  const listed = new Map<string, Written | undefined>();
  for (const member of members) {
    const { folder, matches } = memberGlob(member.text);
    if (folder !== undefined) listed.set(folder, member);
    else for (const dir of candidates.filter(matches)) listed.set(dir, listed.get(dir));
  }
  return listed;
}

/** To pass over a member that is spelt out would leave it untested. */
export function missingMembers(
  listed: ReadonlyMap<string, Written | undefined>,
  found: readonly { dir: string }[],
  manifest: string,
): Problem[] {
  const dirs = new Set(found.map(({ dir }) => dir));
  return [...listed].flatMap(([dir, written]) =>
    written && !dirs.has(dir) && dir !== ROOT
      ? errorAt(
          written.place,
          `There is no package in ${fileIn(dir, manifest)}`,
          'Correct the path, or remove it.',
        )
      : [],
  );
}
