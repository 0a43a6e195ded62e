import { shortList } from '../../model/problems/suggest.js';
import type { Base, BaseChoice } from '../decide/base.js';
import { type Decision, describeDecision, type Outcome } from '../decide/outcome.js';
import { nameOfBuild } from '../evidence/build.js';
import { counted, printable } from './text.js';

const WIDEST_NAME = 32;
const MOST_UNOWNED = 100;

/** "build #12, commit 1a2b3c4: the green build of main nearest to HEAD" */
export function describeBase({ base, why }: BaseChoice): string {
  if (!base) return `none: ${why}`;
  const { buildId, commit } = base;
  const parts = [buildId && describeBuild(buildId, base), commit && `commit ${commit.slice(0, 7)}`].filter(
    Boolean,
  );
  return parts.length === 0 ? why : `${parts.join(', ')}: ${why}`;
}

/** By its number, where that is known. */
export function describeBuild(id: string, base: Base | undefined, { pass }: Partial<Decision> = {}): string {
  return nameOfBuild(id, pass?.buildId === id && pass.source !== 'base' ? pass.build : base?.build);
}

/** "3 of 8 components run" */
export function summaryOf({ decisions }: Outcome): string {
  const running = [...decisions.values()].filter(({ run }) => run).length;
  return `${running} of ${counted(decisions.size, 'component')} ${running === 1 ? 'runs' : 'run'}`;
}

export function describeUnowned(files: readonly string[], most?: number): string {
  return `Changed, but counted by no component: ${shortList(files, most)}`;
}

/** The base, and one line for every component: for a build's log, where nothing is cut. */
export function decisionLog(
  choice: BaseChoice,
  { decisions }: Outcome,
  unowned: readonly string[] = [],
): string {
  const width = [...decisions.keys()].reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const rows = [...decisions.values()].map(
    (one) =>
      `  ${one.run ? 'run ' : 'skip'}  ${one.component.name.padEnd(Math.min(width, WIDEST_NAME))}  ${describeDecision(one)}`,
  );
  return [
    `Base: ${describeBase(choice)}`,
    ...(unowned.length > 0 ? [describeUnowned(unowned, MOST_UNOWNED)] : []),
    ...rows,
  ]
    .map(printable)
    .join('\n');
}
