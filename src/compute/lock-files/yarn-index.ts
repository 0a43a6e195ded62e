import { append } from '../../model/graph/multimap.js';
import { type Locked, nameIn, splitAtVersion } from './lock.js';

/** Finds what a dependency resolves to in yarn.lock. Where the file does not say, that is every entry of its name. */
export class YarnIndex {
  private readonly byDescriptor = new Map<string, Locked>();
  private readonly patches = new Map<string, Locked[]>();
  private readonly workspaces = new Map<string, Locked>();
  private byName: Map<string, Locked[]> | undefined;

  constructor(private readonly overridden: ReadonlySet<string>) {}

  add(locked: Locked, descriptors: readonly string[], isPatch: boolean): void {
    for (const descriptor of descriptors) this.byDescriptor.set(descriptor, locked);
    if (isPatch) append(this.patches, locked.name, locked);
  }

  addWorkspace(locked: Locked): void {
    this.workspaces.set(locked.name, locked);
  }

  /** Call it only once all have been added. */
  named(name: string): Locked[] {
    return (this.byName ??= this.indexNames()).get(name) ?? [];
  }

  resolve(descriptors: readonly string[]): Locked[] {
    const found: Locked[] = [];
    const hasExceptions = this.overridden.size + this.patches.size > 0;
    for (const descriptor of descriptors) {
      const exact = this.byDescriptor.get(descriptor) ?? this.byDescriptor.get(withProtocol(descriptor));
      if (exact && !hasExceptions) found.push(exact);
      else found.push(...this.candidates(nameIn(descriptor), exact));
    }
    return found;
  }

  private candidates(name: string, exact: Locked | undefined): Locked[] {
    if (!exact || this.overridden.has(name)) {
      const workspace = this.workspaces.get(name);
      return workspace ? [workspace, ...this.named(name)] : this.named(name);
    }
    // Yarn patches some packages unasked, and a patch is made from the plain package.
    const isPatched = this.patches.get(name)?.some(({ version }) => version === exact.version);
    return isPatched ? this.named(name).filter(({ version }) => version === exact.version) : [exact];
  }

  private indexNames(): Map<string, Locked[]> {
    const byName = new Map<string, Locked[]>();
    this.byDescriptor.forEach((locked, descriptor) => {
      const name = nameIn(descriptor);
      if (byName.get(name)?.at(-1) !== locked) append(byName, name, locked);
    });
    return byName;
  }
}

function withProtocol(descriptor: string): string {
  return splitAtVersion(descriptor).join('@npm:');
}
