import type { Instance, Written } from '../compute/config/component.js';
import { checkedPattern } from '../compute/config/fields.js';
import { compileFolderPattern, foldersOf, matchFolders } from '../compute/config/folders.js';
import { PNPM_WORKSPACE_FILE } from '../compute/config/workspace-globs.js';
import { errorAt, type Problem, type Source } from '../model/problems/problem.js';
import { nearest } from '../model/problems/suggest.js';
import type { Checkout } from './checkout.js';
import { findWorkspaces, manifestsIn } from './workspaces.js';

const WORKSPACES = 'workspaces';

/** Finds the folders of each `for_each`. None is an error, as the build would pass by testing nothing. */
export class Instances {
  private folders: string[] | undefined;
  private workspaces: Instance[] | undefined;

  constructor(
    private readonly checkout: Checkout,
    private readonly problems: Problem[],
  ) {}

  async of(forEach: readonly Written[], template: Source): Promise<Instance[]> {
    const keyword = forEach.find(({ text }) => text === WORKSPACES);
    if (!keyword) return this.ofFolders(forEach, template);
    const known = this.problems.length;
    if (forEach.length > 1) {
      const hint = `For some of them, add a template over their folders, with affected_by: "{{each.name}}".`;
      this.problems.push(errorAt(keyword.place, `"${WORKSPACES}" cannot be mixed with patterns`, hint));
    }
    this.workspaces ??= await findWorkspaces(this.checkout, this.problems);
    if (this.workspaces.length === 0 && this.problems.length === known) {
      const hint = `List them under "workspaces" in package.json, or "packages" in ${PNPM_WORKSPACE_FILE}.`;
      this.problems.push(errorAt(keyword.place, 'There are no workspaces', hint));
    }
    return this.workspaces;
  }

  private async ofFolders(forEach: readonly Written[], template: Source): Promise<Instance[]> {
    const { checkout, problems } = this;
    const patterns = forEach.flatMap(
      (written) => checkedPattern(written, problems, () => compileFolderPattern(written.text)) ?? [],
    );
    const dirs = matchFolders(patterns, (this.folders ??= foldersOf(await checkout.files())));
    const [first] = forEach;
    if (first && dirs.length === 0 && patterns.length === forEach.length) {
      const hint = nearest(first.text, [WORKSPACES])
        ? `Did you mean "${WORKSPACES}"?`
        : 'Write a pattern for the folders themselves, from the root, such as "packages/*".';
      problems.push(errorAt(first.place, '"for_each" matches no folder', hint));
    }
    const manifests = template.text.includes('each.package')
      ? await manifestsIn(dirs, checkout, problems)
      : [];
    const names = new Map(manifests.map(({ dir, name }) => [dir, name]));
    return dirs.map((dir) => ({ dir, package: names.get(dir) }));
  }
}
