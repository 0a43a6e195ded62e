import { setMaxListeners } from 'node:events';
import type { Env } from '../model/pipeline/expand.js';
import { assertFolder } from './disk.js';

/** Where we run. The entry reads it from the process, once. */
export interface Host {
  cwd: string;
  env: Env;
  /** Ends whatever is still under way once its answer no longer matters. */
  signal: AbortSignal;
  /** For `--verbose`. */
  trace: (message: string) => void;
}

/** Does some work in a folder, and then stops whatever that work left running. `place.signal` stops it sooner. */
export async function withHost<T>(
  place: Omit<Host, 'signal'> & Partial<Host>,
  work: (host: Host) => Promise<T>,
): Promise<T> {
  assertFolder(place.cwd);
  const finished = new AbortController();
  // Each program that we run listens, and past ten Node would print a warning.
  setMaxListeners(0, finished.signal);
  place.signal?.addEventListener('abort', () => finished.abort());
  try {
    return await work({ ...place, signal: finished.signal });
  } finally {
    finished.abort();
  }
}
