/** Numbered steps that finish before some other, as sets of bits: a build's few thousand fit in a few words. */
export interface Ancestors {
  all: bigint;
  /** Those whose failure stops it. */
  stopping: bigint;
}

export const NONE: Ancestors = { all: 0n, stopping: 0n };

export function only(number: number): Ancestors {
  const bit = 1n << BigInt(number);
  return { all: bit, stopping: bit };
}

/** `known`, and `more` behind an edge with this rule for failures. */
export function plus(known: Ancestors, more: Ancestors, onFailure: 'stop' | 'continue' = 'stop'): Ancestors {
  if (more === NONE || more === known) return known;
  if (known === NONE && onFailure === 'stop') return more;
  const stopping = onFailure === 'stop' ? known.stopping | more.stopping : known.stopping;
  return { all: known.all | more.all, stopping };
}

/** The highest number that `wanted` has, or has more strictly, than `had`. */
export function lastMissing(wanted: Ancestors, had: Ancestors): number | undefined {
  const missing = (wanted.all & ~had.all) | (wanted.stopping & ~had.stopping);
  if (missing === 0n) return undefined;
  const digits = missing.toString(32);
  return (digits.length - 1) * 5 + 31 - Math.clz32(parseInt(digits.charAt(0), 32));
}
