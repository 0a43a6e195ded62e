import { groupBy } from '../../../model/graph/multimap.js';
import type { Component } from '../../config/component.js';
import type { Copy } from '../../decide/sources.js';
import type { OwnStep } from '../own-steps.js';
import type { StepNode } from '../step-node.js';
import type { ArtifactStore } from './artifact-store.js';
import { copyLine, copyScript } from './copy-script.js';

/** Buildkite's quotas for one job. A job's command travels in one variable, and Linux refuses one of 128 KiB. */
const LIMITS = { files: 5000, bytes: 50 * 2 ** 30, script: 60_000 };
/** Parallel jobs share the files by turns, which is not quite even. */
const SHARE_OF_LIMIT = 0.8;

export interface Transfer {
  copy: Copy;
  component: Component;
  store: ArtifactStore;
  /** The skipped step under whose name running steps look for it. */
  owner: StepNode | undefined;
}

export interface CopyJob extends Pick<OwnStep, 'script' | 'fields'> {
  owner: StepNode | undefined;
  components: Set<Component>;
}

/** As few steps as will do: each has one store and one name, and stays within the quotas. */
export function copyJobs(transfers: readonly Transfer[]): CopyJob[] {
  const kinds = groupBy(transfers, ({ owner, store }) => owner ?? JSON.stringify(store));
  return [...kinds.values()].flatMap((kind) => {
    const same = groupBy(kind, ({ copy }) => copyLine(copy));
    const batches: { transfers: Transfer[]; copies: Copy[]; files: number; bytes: number; script: number }[] =
      [];
    for (const [line, [first, ...others]] of same) {
      if (!first) continue;
      const { files: list = [{ size: 0 }] } = first.copy;
      const [files, bytes] = [list.length, list.reduce((sum, { size }) => sum + size, 0)];
      const script = Buffer.byteLength(line) + 3;
      let batch = batches.at(-1);
      // What goes by one name must be in one step.
      const isOverQuota =
        batch && !first.owner && (batch.files + files > LIMITS.files || batch.bytes + bytes > LIMITS.bytes);
      if (!batch || isOverQuota || batch.script + script > LIMITS.script)
        batches.push((batch = { transfers: [], copies: [], files: 0, bytes: 0, script: 0 }));
      batch.transfers.push(first, ...others);
      batch.copies.push(first.copy);
      Object.assign(batch, {
        files: batch.files + files,
        bytes: batch.bytes + bytes,
        script: batch.script + script,
      });
    }
    const [{ store, owner }] = kind as [Transfer];
    return batches.map(({ transfers, copies, files, bytes }, index) => {
      const load = Math.max(files / LIMITS.files, bytes / LIMITS.bytes);
      return {
        owner: index === 0 ? owner : undefined,
        components: new Set(transfers.map(({ component }) => component)),
        script: store.exports + copyScript(copies, load > 1),
        fields: {
          ...(Object.keys(store.env).length > 0 && { env: store.env }),
          ...(load > 1 && { parallelism: Math.ceil(load / SHARE_OF_LIMIT) }),
        },
      };
    });
  });
}
