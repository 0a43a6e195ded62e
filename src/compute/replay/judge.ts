import { PathSet } from '../../model/paths/path-set.js';
import { allowsBranch } from '../config/branch-filter.js';
import type { Catalog } from '../config/catalog.js';
import type { Component } from '../config/component.js';
import { type Difference, differenceOfPaths, findChanges } from '../decide/changes.js';
import { type Change, describeReason } from '../decide/reason.js';

/** Each costs a pass over all components. */
const MOST_SUSPECTS = 4;

/** What made a component run, traced back through `affected_by`. */
export interface Cause {
  /** A pattern, or a few words. */
  text: string;
  file?: string | undefined;
}

/** What a build of one commit runs, where its parent's was green. */
export interface Verdict {
  runs: Map<Component, Cause>;
  /** Where every component has a change: the causes that would each have been enough. */
  ofEverything: Cause[] | undefined;
}

/** Decides as a push does that nothing overrules, and that finds every artifact and nothing in the cache. */
export class Judge {
  /** What runs when everything has changed. */
  readonly full: Component[];
  private readonly skippable: Component[];
  private readonly certain = new Map<Component, Cause>();

  constructor(
    private readonly catalog: Catalog,
    private readonly branch: string,
  ) {
    const usual = catalog.components.filter((one) => one.runs !== 'on-request' && this.isAllowed(one));
    const { run = [] } = catalog.rules.branches.find(({ match }) => allowsBranch(match, branch)) ?? {};
    for (const component of usual) {
      const isAsked = run === 'all' || run.some(({ text }) => text === component.name);
      if (isAsked) this.certain.set(component, { text: `the policy for ${branch}` });
      else if (component.runs === 'always') this.certain.set(component, { text: 'matches: true' });
    }
    this.skippable = usual.filter((one) => !this.certain.has(one));
    const full = this.withRequired(new Map(usual.map((one) => [one, { text: '' }])));
    this.full = catalog.components.filter((one) => full.has(one));
  }

  verdictOn(difference: Difference): Verdict {
    const changes = findChanges(this.catalog, difference);
    const causes = new Map<string, Cause>();
    // `findChanges` lists a component after the one that affects it.
    for (const [{ name }, change] of changes) {
      causes.set(name, (change.kind === 'affected' && causes.get(change.by)) || causeOf(change));
    }
    const runs = new Map(this.certain);
    for (const component of this.skippable) {
      const cause = causes.get(component.name);
      if (cause) runs.set(component, cause);
    }
    const isEverything = this.skippable.length > 1 && this.skippable.every((one) => changes.has(one));
    return {
      runs: this.withRequired(runs),
      ofEverything: isEverything
        ? this.enoughAlone(
            this.skippable.flatMap((one) => runs.get(one) ?? []),
            difference,
          )
        : undefined,
    };
  }

  private isAllowed({ branches }: Component): boolean {
    return allowsBranch(branches, this.branch);
  }

  private withRequired(runs: Map<Component, Cause>): Map<Component, Cause> {
    for (const { name, dependsOn } of runs.keys()) {
      for (const required of dependsOn.flatMap(({ text }) => this.catalog.byName.get(text) ?? [])) {
        if (this.isAllowed(required) && !runs.has(required))
          runs.set(required, { text: `${name}, which depends on it` });
      }
    }
    return runs;
  }

  /** Tries the files that set off the most components, each as the only change. */
  private enoughAlone(causes: readonly Cause[], difference: Difference): Cause[] {
    const reach = new Map<string | undefined, number>();
    for (const { file } of causes) reach.set(file, (reach.get(file) ?? 0) + 1);
    const suspects = [...reach].sort((a, b) => b[1] - a[1]).slice(0, MOST_SUSPECTS);
    return suspects.flatMap(([file]) => {
      if (file === undefined) return [];
      const files = PathSet.of([file], difference.files.submodules);
      const resolved = new Map([...difference.resolved].filter(([lockFile]) => lockFile === file));
      const changes = findChanges(this.catalog, { ...differenceOfPaths(files, this.catalog), resolved });
      const isEnough = this.skippable.every((one) => changes.has(one));
      return (isEnough && causes.find((cause) => cause.file === file)) || [];
    });
  }
}

function causeOf(change: Change): Cause {
  switch (change.kind) {
    case 'changed':
      return { text: change.pattern, file: change.file };
    case 'unowned':
      return { text: 'unowned files', file: change.file };
    case 'resolved':
    case 'lock-file':
      return { text: change.file, file: change.file };
    default:
      return { text: describeReason(change) };
  }
}
