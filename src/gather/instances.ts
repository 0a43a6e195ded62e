import type { Instance, Written } from '../compute/config/component.js';
import { checkedPattern } from '../compute/config/fields.js';
import { compileFolderPattern, foldersOf, matchFolders } from '../compute/config/folders.js';
import { type ForEach, type ForEachPackage, WORKSPACES } from '../compute/config/for-each.js';
import { folderInstances, packageInstances } from '../compute/config/instances.js';
import { KIND_NAMES, readWorkspace } from '../compute/workspaces/kinds.js';
import { packageJsonsIn } from '../compute/workspaces/package-json.js';
import { ROOT, type Workspace } from '../compute/workspaces/workspace.js';
import { errorAt, type Problem, type Source } from '../model/problems/problem.js';
import { nearest } from '../model/problems/suggest.js';
import type { Checkout } from './checkout.js';
import { snapshotOf } from './snapshot.js';

/** Finds the folders of each `for_each`. None is an error, as the build would pass by testing nothing. */
export class Instances {
  private folders: string[] | undefined;
  private readonly workspaces = new Map<string, Workspace>();

  constructor(
    private readonly checkout: Checkout,
    private readonly problems: Problem[],
  ) {}

  of(forEach: ForEach, template: Source): Promise<Instance[]> {
    return 'folders' in forEach ? this.ofFolders(forEach.folders, template) : this.ofPackages(forEach);
  }

  private async ofPackages(forEach: ForEachPackage): Promise<Instance[]> {
    const { checkout, problems, workspaces } = this;
    const known = problems.length;
    const { kind, options } = forEach;
    const id = String([kind, options.innermost, options.links === 'locked']);
    const workspace =
      workspaces.get(id) ?? (await readWorkspace(kind, await snapshotOf(checkout), problems, options));
    workspaces.set(id, workspace);
    const instances = packageInstances(workspace, forEach, problems);
    if (instances.length === 0 && problems.length === known)
      problems.push(errorAt(forEach.place, 'There are no workspaces', workspace.kind.hint));
    return instances;
  }

  private async ofFolders(forEach: readonly Written[], template: Source): Promise<Instance[]> {
    const { checkout, problems } = this;
    const patterns = forEach.flatMap(
      (written) => checkedPattern(written, problems, () => compileFolderPattern(written.text)) ?? [],
    );
    const dirs = matchFolders(patterns, (this.folders ??= [ROOT, ...foldersOf(await checkout.files())]));
    const [first] = forEach;
    if (first && dirs.length === 0 && patterns.length === forEach.length)
      problems.push(errorAt(first.place, '"for_each" matches no folder', hintFor(first.text)));
    const manifests = template.text.includes('each.package')
      ? await packageJsonsIn(dirs, checkout, problems)
      : [];
    return folderInstances(dirs, new Map(manifests.map(({ dir, name }) => [dir, name])));
  }
}

function hintFor(text: string): string {
  if (nearest(text, [WORKSPACES])) return `Did you mean "${WORKSPACES}"?`;
  return KIND_NAMES.some((name) => name === text)
    ? `Did you mean { ${WORKSPACES}: ${text} }?`
    : 'Write a pattern for the folders themselves, from the root, such as "packages/*".';
}
