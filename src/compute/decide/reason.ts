/** Why a component has to be built again. */
export type Change =
  | { kind: 'no-base' }
  | { kind: 'changed'; file: string; pattern: string; count: number }
  | { kind: 'new-folder'; folder: string }
  | { kind: 'removed-dependency'; package: string }
  | {
      kind: 'resolved';
      file: string;
      package: string;
      from: string | null;
      to: string | null;
      ofRoot: boolean;
    }
  | { kind: 'lock-file'; file: string; why: string }
  | { kind: 'unowned'; file: string; count: number }
  | { kind: 'doubtful-key'; key: string }
  | { kind: 'pending' }
  | { kind: 'base-branch'; branch: string }
  | { kind: 'hash-env'; variable: string }
  | { kind: 'other-inputs'; buildId: string; buildNumber: number }
  | { kind: 'unknown-history'; why: string }
  | { kind: 'for-branch'; branch: string }
  | { kind: 'condition'; build: string[] }
  | { kind: 'affected'; by: string };

/** Why a component runs or is skipped. Later releases may add kinds. */
export type Reason =
  | Change
  | { kind: 'branch'; branch: string; filter: string }
  | { kind: 'no-run'; variable: string }
  | { kind: 'forced'; variable: string }
  | { kind: 'selected'; by: string; steps?: string[] }
  | { kind: 'not-selected'; by: string }
  | { kind: 'on-request' }
  | { kind: 'run-all' }
  | { kind: 'branch-policy'; match: string }
  | { kind: 'build-policy'; match: string }
  | { kind: 'rebuild'; buildId: string }
  | { kind: 'always' }
  | { kind: 'unchanged' }
  | { kind: 'required'; by: string }
  | { kind: 'needed'; by: string; artifact: string }
  | { kind: 'cached'; buildId: string; hash: string }
  | { kind: 'reused'; buildId: string; buildNumber: number; hash: string };

export function describeReason(reason: Reason): string {
  switch (reason.kind) {
    case 'branch':
      return `branch ${reason.branch} is outside its branches (${reason.filter})`;
    case 'no-run':
    case 'forced':
      return `${reason.variable} is set`;
    case 'selected':
      return `${reason.by} names ${reason.steps ? `its step ${reason.steps.join(', ')}` : 'it'}`;
    case 'not-selected':
      return `${reason.by} does not name it`;
    case 'on-request':
      return 'it runs only on request (matches: false)';
    case 'run-all':
      return 'PIPELINE_RUN_ALL is set';
    case 'branch-policy':
      return `the policy for branches ${reason.match} runs it`;
    case 'build-policy':
      return `the policy for builds (${reason.match}) runs it`;
    case 'rebuild':
      return `this is a Rebuild of build ${reason.buildId}`;
    case 'always':
      return 'it always runs (matches: true)';
    case 'no-base':
      return 'there is no base to compare with';
    case 'changed':
      return `${reason.file}${reason.count > 1 ? ` and ${reason.count - 1} more` : ''} changed`;
    case 'new-folder':
      return `${reason.folder} is new`;
    case 'removed-dependency':
      return `its dependency ${reason.package} may have left the workspace`;
    case 'resolved':
      return `${reason.ofRoot ? "the root's" : 'its'} dependency ${reason.package} ${describeBump(reason)} in ${reason.file}`;
    case 'lock-file':
      return `${reason.file} changed, and ${reason.why}`;
    case 'unowned':
      return `${reason.file}${reason.count > 1 ? ` and ${reason.count - 1} more` : ''} changed, which no component counts`;
    case 'doubtful-key':
      return `its key "${reason.key}" looks like a mistake`;
    case 'pending':
      return 'the base build held back its changes (pending)';
    case 'base-branch':
      return `the base build is of ${reason.branch}, where it does not run`;
    case 'hash-env':
      return `${reason.variable} has another value than when it last passed`;
    case 'other-inputs':
      return `build #${reason.buildNumber} of this branch may have run it last, on other inputs`;
    case 'unknown-history':
      return `what this branch last ran is not known: ${reason.why}`;
    case 'for-branch':
      return `it has steps for the branch ${reason.branch}, and has not passed there on these inputs`;
    case 'condition':
      return `a step's condition may come out otherwise in this build (${reason.build.join(', ')}) than on a push`;
    case 'affected':
      return `it is affected by ${reason.by}`;
    case 'unchanged':
      return 'no matching file changed';
    case 'required':
      return `${reason.by} depends on it`;
    case 'needed':
      return `${reason.by} needs ${reason.artifact}, and no build can supply it`;
    case 'cached':
      return `cached: build ${reason.buildId} passed on the same inputs`;
    case 'reused':
      return `reused: build #${reason.buildNumber} passed it on the same inputs`;
  }
}

function describeBump({ from, to }: { from: string | null; to: string | null }): string {
  if (from === null) return `${to ?? ''} was added`;
  if (to === null) return `${from} was removed`;
  return from === to ? `${to} has another source, checksum or patch` : `went from ${from} to ${to}`;
}
