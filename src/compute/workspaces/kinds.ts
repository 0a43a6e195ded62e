import type { Problem } from '../../model/problems/problem.js';
import { js } from './js.js';
import type { Snapshot, Workspace, WorkspaceKind, WorkspaceOptions } from './workspace.js';

/** Only the commonest is loaded in every run. */
const KINDS = {
  js: () => Promise.resolve(js),
  cargo: async () => (await import('./cargo.js')).cargo,
  go: async () => (await import('./go.js')).go,
  uv: async () => (await import('./uv.js')).uv,
} satisfies Record<string, () => Promise<WorkspaceKind>>;

export type KindName = keyof typeof KINDS;
export const KIND_NAMES = Object.keys(KINDS) as KindName[];

/** It has no packages where the repository does not use that kind. */
export async function readWorkspace(
  name: KindName,
  snapshot: Snapshot,
  problems: Problem[],
  options: WorkspaceOptions = {},
): Promise<Workspace> {
  const kind = await KINDS[name]();
  const innermostOwns = options.innermost ?? kind.innermostOwns;
  return { kind, innermostOwns, ...(await kind.read(snapshot, problems, options)) };
}
