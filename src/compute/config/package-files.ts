import { posix } from 'node:path';
import type { Glob } from '../../model/paths/glob.js';
import { pathPattern, type Pattern } from '../../model/paths/pattern.js';
import { isWithin } from '../workspaces/manifests.js';
import { ROOT, type Workspace } from '../workspaces/workspace.js';
import type { Membership } from './component.js';

/** For each workspace, its members' folders, and the folders that have a member below them. */
const layouts = new WeakMap<Workspace, { members: Set<string>; holders: Set<string> }>();

/** The files that count for a package whatever is ignored. */
export function packageFiles({ workspace, packages }: Membership): string[] {
  return [...new Set([...packages.flatMap(({ files }) => files), ...workspace.kind.rootFiles])];
}

/** What a package depends on that has no component: other packages, and plain files and folders. */
export function dependencyPatterns({ workspace, packages }: Membership): Pattern[][] {
  const folders = packages.slice(1).map(({ dir }) => [pathPattern(dir), ...notOwnedBy(dir, workspace)]);
  const linked = new Set(packages.flatMap(({ linked }) => linked));
  return [...[...linked].map((path) => [pathPattern(path)]), ...folders];
}

/** A negation that takes from a package's folder what belongs to the packages inside it, if there are any. */
export function notOwnedBy(dir: string, workspace: Workspace): Pattern[] {
  const { kind, innermostOwns } = workspace;
  const { members, holders } = layoutOf(workspace);
  if (dir !== ROOT && !(innermostOwns && holders.has(dir))) return [];
  const prefix = dir === ROOT ? '' : `${dir}/`;
  const matches = (path: string) => {
    if (!path.startsWith(prefix)) return false;
    for (let end = path.lastIndexOf('/'); end > prefix.length; end = path.lastIndexOf('/', end - 1))
      if (members.has(path.slice(0, end))) return true;
    // These count for every package already, and a lock file perhaps only in part.
    return dir === ROOT && kind.rootFiles.includes(path);
  };
  const text = `!${prefix}<other ${kind.name} packages>`;
  const glob: Glob = { id: text, prefix, matches, mayMatchInside: () => true };
  return [{ text, negated: true, globs: [glob] }];
}

function layoutOf(workspace: Workspace) {
  const known = layouts.get(workspace);
  if (known) return known;
  const members = new Set(
    workspace.packages.flatMap(({ dir, isMember }) => (isMember && isWithin(dir, ROOT) ? dir : [])),
  );
  const holders = new Set<string>();
  for (const member of members)
    for (let dir = posix.dirname(member); !holders.has(dir); dir = posix.dirname(dir)) holders.add(dir);
  layouts.set(workspace, { members, holders });
  return { members, holders };
}
