import { groupBy } from '../../model/graph/multimap.js';
import { clusters, reachable } from '../../model/graph/walk.js';
import { errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { type Package, ROOT, type Workspace } from '../workspaces/workspace.js';
import type { Instance } from './component.js';
import { checkedPattern } from './fields.js';
import { compileFolderPattern } from './folders.js';
import type { ForEachPackage } from './for-each.js';
import { folderName, idsOf } from './instance-ids.js';

export function folderInstances(
  dirs: readonly string[],
  packages: ReadonlyMap<string, string | undefined>,
): Instance[] {
  const ids = idsOf(dirs);
  // A folder's own name stays wherever it is the only one, even if it is no valid key.
  const namesakes = groupBy(dirs, (dir) => (dir === ROOT ? ROOT : folderName(dir)));
  const isPlain = (dir: string) => dir !== ROOT && namesakes.get(folderName(dir))?.length === 1;
  const plain = new Set(dirs.filter(isPlain).map(folderName));
  return dirs.map((dir) => {
    const id = ids.get(dir) ?? dir;
    const suffix = isPlain(dir) ? folderName(dir) : plain.has(id) ? `${id}-folder` : id;
    return { dir, id, suffix, package: packages.get(dir) };
  });
}

/** The packages that get a component, each with what it depends on. */
export function packageInstances(
  workspace: Workspace,
  forEach: ForEachPackage,
  problems: Problem[],
): Instance[] {
  const byDir = new Map(workspace.packages.map((one) => [one.dir, one]));
  const packagesAt = (dirs: readonly string[]) => dirs.flatMap((dir) => byDir.get(dir) ?? []);
  const chosen = new Set(choose(workspace, forEach, problems));
  /** These packages and, through any that has no component, its dependencies. */
  const reach = (dirs: readonly string[]) => [
    ...reachable(packagesAt(dirs), (one) => (chosen.has(one) ? [] : packagesAt(one.dependencies))),
  ];
  const declared = new Map([...chosen].map((one) => [one, reach(one.dependencies)]));
  const upstreamOf = (one: Package) => (declared.get(one) ?? []).filter((other) => chosen.has(other));
  const circles = new Map(
    clusters(chosen, upstreamOf).flatMap((circle) => circle.map((one) => [one, circle])),
  );
  const fromRoot = forEach.rootDependencies ? reach(workspace.rootDependencies) : [];
  const beforeRoot = reachable(fromRoot, upstreamOf);

  const names = new Map([...chosen].map(({ dir, name }) => [dir, name]));
  return folderInstances([...names.keys()], names).flatMap((instance) =>
    packagesAt([instance.dir]).map((own) => {
      const all = [...new Set([own, ...(declared.get(own) ?? []), ...fromRoot])];
      const upstream = upstreamOf(own).filter((one) => one !== own);
      const rootUpstream = fromRoot.filter(
        (one) => chosen.has(one) && one !== own && !upstream.includes(one),
      );
      const builtFirst = [
        ...upstream.filter((one) => circles.get(one) !== circles.get(own)),
        ...(beforeRoot.has(own) ? [] : rootUpstream),
      ];
      const membership = {
        workspace,
        packages: all.filter((one) => one === own || !chosen.has(one)),
        upstream: dirsOf(upstream),
        rootUpstream: dirsOf(rootUpstream),
        builtFirst: dirsOf(builtFirst),
      };
      return { ...instance, membership };
    }),
  );
}

function dirsOf(packages: readonly Package[]): string[] {
  return packages.map(({ dir }) => dir).sort();
}

function choose({ kind, packages }: Workspace, { except, root, place }: ForEachPackage, problems: Problem[]) {
  const members = packages.filter(({ isMember, dir }) => isMember && !`${dir}/`.startsWith('../'));
  const patterns = except.flatMap((written) => {
    const pattern = checkedPattern(written, problems, () => compileFolderPattern(written.text, true));
    if (pattern && !members.some(({ dir }) => pattern.matches(dir))) {
      const hint = 'Write a pattern for the packages\' own folders, such as "examples/**".';
      problems.push(warningAt(written.place, `"${written.text}" matches no package`, hint));
    }
    return pattern ?? [];
  });
  const candidates = members.filter(({ dir }) => dir !== ROOT || (root ?? kind.includesRoot));
  const chosen = candidates.filter(
    ({ dir }) => patterns.findLast((pattern) => pattern.matches(dir))?.negated !== false,
  );
  if (chosen.length === 0 && candidates.length > 0)
    problems.push(errorAt(except[0]?.place ?? place, '"except" leaves no package', 'Narrow its patterns.'));
  return chosen;
}
