import { posix } from 'node:path';
import type { PathSet } from '../../model/paths/path-set.js';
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
  private readonly components = new Map<string, [Component, Membership]>();
  private readonly workspace: Workspace | undefined;
  private readonly nameAt: Map<string, string>;
  private readonly dirOf: Map<string, string>;
  private readonly told = new Set<string>();

  constructor(private readonly catalog: Catalog) {
    for (const component of catalog.components) {
      const { dir = ROOT, membership } = component.instance ?? {};
      if (membership?.workspace.kind.name !== 'js') continue;
      this.workspace = membership.workspace;
      this.components.set(dir, [component, membership]);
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
        this.isKnown(dir, target, path)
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

  /** It may be declared by the root, or a file of it may be in `matches`. */
  private isKnown(dir: string, target: string, path: string | undefined): boolean {
    const [component, membership] = this.components.get(dir) ?? [];
    if (!component || !membership || target === dir || target.startsWith(`${dir}/`)) return true;
    const { upstream, rootUpstream, packages } = membership;
    if ([...upstream, ...rootUpstream, ...packages.map((one) => one.dir)].includes(target)) return true;
    const patterns = inputPatterns(component, this.catalog).flat();
    return patterns.some(
      ({ negated, globs }) =>
        !negated && dir !== ROOT && globs.some((glob) => glob.matches(path ?? `${target}/package.json`)),
    );
  }

  private ownerOf(path: string): string {
    let dir = posix.join(path, '.');
    while (dir !== ROOT && !this.nameAt.has(dir)) dir = posix.dirname(dir);
    return dir;
  }
}
