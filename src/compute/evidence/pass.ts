import type { Build } from './build.js';

/** Evidence that a component has passed on its present inputs. */
export interface Pass {
  source: 'base' | 'branch' | 'cache' | 'reuse';
  /** Undefined for a base that is only a commit. */
  buildId: string | undefined;
  /** Where the API has given it. */
  build: Build | undefined;
  /** Its artifacts there may have been made from old ones. */
  hasOldInputs?: boolean;
}
