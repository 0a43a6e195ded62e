import type { Reason } from './reason.js';

/** What `plan --json` prints. */
export interface Plan {
  version: 1;
  /** Null where there is none. Changed files that were given have no commit; a local base has no build. */
  base: { commit: string | null; buildId: string | null } | null;
  changedFiles: string[];
  /** Those of them that are not ignored, and that no component counts. */
  unownedFiles: string[];
  /** In dependency order. */
  components: PlannedComponent[];
}

export interface PlannedComponent {
  name: string;
  file: string;
  run: boolean;
  reason: Reason;
  /** The reason in words, which may change between releases. */
  text: string;
  /** For a skip, the build that vouches for it, where the API gave that. */
  vouchedBy?: { buildId: string; number: number; url: string | null };
}
