import { throwIfErrors } from '../../../model/problems/diagnostic.js';
import type { Problem } from '../../../model/problems/problem.js';
import { KIND_NAMES, type KindName, readWorkspace } from '../../workspaces/kinds.js';
import type { Snapshot } from '../../workspaces/workspace.js';
import type { NewFile, Proposal } from '../proposal.js';
import { jsFiles } from './js.js';
import { rulesFile } from './rules.js';
import type { Found } from './template.js';
import { cargoFiles, goFiles, uvFiles } from './toolchains.js';

const WRITERS: Record<KindName, (found: Found) => NewFile[] | Promise<NewFile[]>> = {
  js: jsFiles,
  cargo: cargoFiles,
  go: goFiles,
  uv: uvFiles,
};

/** A template for each kind of workspace that there is, and the rules. Throws MonofoError. */
export async function proposeTemplates(
  snapshot: Snapshot,
  embedded: readonly string[],
): Promise<Proposal | undefined> {
  const [kinds, dirs, files]: [string[], string[], NewFile[]] = [[], [], []];
  const problems: Problem[] = [];
  for (const kind of KIND_NAMES) {
    const members = (await readWorkspace(kind, snapshot, problems)).packages.filter(
      ({ isMember }) => isMember,
    );
    const written = members.length > 0 ? await WRITERS[kind]({ snapshot, members }) : [];
    if (written.length === 0) continue;
    kinds.push(kind);
    dirs.push(...members.map(({ dir }) => dir));
    files.push(...written);
  }
  throwIfErrors(problems);
  if (files.length === 0) return undefined;
  const rules = rulesFile({ files: snapshot.files, kinds, dirs, embedded });
  return { origin: 'the workspaces', files: [rules, ...files], notes: [] };
}
