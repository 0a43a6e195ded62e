import { posix } from 'node:path';
import { append } from '../../model/graph/multimap.js';
import { PathSet } from '../../model/paths/path-set.js';
import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { Catalog } from '../config/catalog.js';
import type { Component, Membership } from '../config/component.js';
import type { RawFile } from '../config/document.js';
import { inputPatterns } from '../decide/inputs.js';
import { ROOT, type Workspace } from '../workspaces/workspace.js';

const SOURCE_FILE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/;
/** Comments and other strings are matched too, so that what they quote is passed over. */
const IMPORT =
  /\/\/.*|\/\*[^]*?\*\/|`[^`\\]*(?:\\[^][^`\\]*)*`|(?<![\w$.])(?:from|import|(?:import|require(?:\.resolve)?)\s*\()\s*(['"])([^'"\n]+)\1|'[^'\\\n]*(?:\\.[^'\\\n]*)*'|"[^"\\\n]*(?:\\.[^"\\\n]*)*"/g;

/** Finds JS workspaces that import another without declaring it, and so are skipped when it changes. */
export class ImportCheck {
  private readonly components = new Map<string, [Component, Membership][]>();
  private readonly workspace: Workspace | undefined;
  private readonly nameAt: Map<string, string>;
  private readonly dirOf: Map<string, string>;
  private readonly told = new Set<string>();

  constructor(private readonly catalog: Catalog) {
    for (const component of catalog.components) {
      const { dir = ROOT, membership } = component.instance ?? {};
      if (membership?.workspace.kind.name !== 'js') continue;
      this.workspace = membership.workspace;
      append(this.components, dir, [component, membership]);
    }
    const packages = (this.workspace?.packages ?? []).filter(({ dir }) => dir !== ROOT);
    this.nameAt = new Map(packages.map(({ dir, name }) => [dir, name]));
    this.dirOf = new Map(packages.map(({ dir, name }) => [name, dir]));
  }

  /** The files to read. */
  sourcesAmong(files: PathSet): string[] {
    return files
      .without(this.catalog.rules.ignore)
      .paths.filter(
        (path) =>
          SOURCE_FILE.test(path) &&
          !/(^|\/)node_modules\//.test(path) &&
          this.components.has(this.ownerOf(path)),
      );
  }

  /** Each pair of workspaces is told once. */
  problemsIn({ file, bytes }: RawFile): Problem[] {
    const source = { file, text: bytes.toString() };
    const dir = this.ownerOf(file);
    return [...source.text.matchAll(IMPORT)].flatMap(({ 0: whole, 2: specifier, index }) => {
      if (specifier === undefined) return [];
      const path = specifier.startsWith('.') ? posix.join(posix.dirname(file), specifier) : undefined;
      const target =
        path === undefined
          ? this.dirOf.get(/^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '')
          : this.ownerOf(path);
      const name = this.nameAt.get(target ?? ROOT);
      const pair = `${dir}\0${name ?? ''}`;
      if (
        target === undefined ||
        name === undefined ||
        this.told.has(pair) ||
        this.components.get(dir)?.every((owner) => this.counts(owner, target, path)) !== false
      )
        return [];
      this.told.add(pair);
      return warningAt(
        { source, offset: index + whole.lastIndexOf(specifier) },
        `${this.nameAt.get(dir) ?? 'The root package'} imports the workspace ${name} without declaring it`,
        `Add it to ${posix.join(dir, 'package.json')}, so that a change to it always runs this one.`,
      );
    });
  }

  /** It may be declared by the root, or a file of it may be in `matches`. `path` is that of a relative import. */
  private counts(
    [component, membership]: [Component, Membership],
    target: string,
    path: string | undefined,
  ): boolean {
    const { workspace, upstream, rootUpstream, packages } = membership;
    const { dir = ROOT, external = [] } = packages[0] ?? {};
    if (!workspace.innermostOwns && target.startsWith(`${dir}/`)) return true;
    if ([...upstream, ...rootUpstream, ...packages.map((one) => one.dir)].includes(target)) return true;
    // By its name, it is the registry's copy.
    if (path === undefined && external.includes(this.nameAt.get(target) ?? '')) return true;
    const file = PathSet.of([
      path === undefined || posix.join(path, '.') === target ? `${target}/package.json` : path,
    ]);
    return inputPatterns(component, this.catalog).some((patterns) => file.filter(patterns).length > 0);
  }

  private ownerOf(path: string): string {
    let dir = posix.join(path, '.');
    while (dir !== ROOT && !this.nameAt.has(dir)) dir = posix.dirname(dir);
    return dir;
  }
}
