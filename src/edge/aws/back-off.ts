import { setTimeout as sleep } from 'node:timers/promises';

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 1000;

/** Pauses for longer each round, with jitter so that parallel requests drift apart. */
export function backOff(round: number, signal: AbortSignal): Promise<void> {
  const longest = Math.min(FIRST_PAUSE_MS * 2 ** round, LONGEST_PAUSE_MS);
  return sleep((longest * (1 + Math.random())) / 2, undefined, { signal });
}
