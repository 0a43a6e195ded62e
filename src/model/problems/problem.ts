import type { ValuePath } from '../yaml/value.js';

export interface Source {
  file: string;
  text: string;
  /** The folder for which a template is being read. */
  folder?: string;
}

/** A value in a file, its key, or a character. */
export interface Place {
  source: Source;
  path?: ValuePath;
  onKey?: boolean;
  offset?: number;
}

export interface Problem {
  severity: 'error' | 'warning';
  message: string;
  /** The cure. */
  hint?: string | undefined;
  place?: Place | undefined;
}

export function errorAt(place: Place | undefined, message: string, hint?: string): Problem {
  return { severity: 'error', message, hint, place };
}

export function warningAt(place: Place | undefined, message: string, hint?: string): Problem {
  return { severity: 'warning', message, hint, place };
}

export function warning(message: string, hint?: string): Problem {
  return warningAt(undefined, message, hint);
}

export function below(place: Place, ...path: ValuePath): Place {
  return { source: place.source, path: [...(place.path ?? []), ...path] };
}

export function isError(problem: Pick<Problem, 'severity'>): boolean {
  return problem.severity === 'error';
}

export function messageOf(thrown: unknown): string {
  // Not `instanceof Error`: under jest, Node's own errors come from another realm.
  return typeof thrown === 'object' && thrown !== null && 'message' in thrown
    ? String(thrown.message)
    : String(thrown);
}
