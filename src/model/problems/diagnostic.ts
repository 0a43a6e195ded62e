import { offsetFinder } from '../yaml/locate.js';
import { errorAt, isError, type Place, type Problem, type Source } from './problem.js';

/** An error or warning, ready to show. */
export interface Diagnostic {
  severity: 'error' | 'warning';
  message: string;
  /** The cure. */
  hint?: string;
  location?: Location;
}

export interface Location {
  file: string;
  line: number;
  column: number;
  /** The text of that line. */
  text: string;
}

/** Bad input or a failed action, as opposed to a bug of ours. */
export class MonofoError extends Error {
  override readonly name = 'MonofoError';

  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export function failure(message: string, hint?: string, place?: Place): MonofoError {
  return new MonofoError([diagnose(errorAt(place, message, hint))]);
}

/** Throws all the problems together if any is an error. */
export function throwIfErrors(problems: readonly Problem[]): void {
  if (problems.some(isError)) throw new MonofoError(problems.map(diagnose));
}

export function diagnose({ severity, message, hint, place }: Problem): Diagnostic {
  const folder = place?.source.folder;
  return {
    severity,
    message: folder === undefined ? message : `${message} (for ${folder})`,
    ...(hint && { hint }),
    ...(place && { location: locate(place) }),
  };
}

const finders = new WeakMap<Source, ReturnType<typeof offsetFinder>>();

export function locate(place: Place): Location {
  const { file, text } = place.source;
  const offset = Math.min(offsetOf(place), text.trimEnd().length);
  const before = text.slice(0, offset).split('\n');
  const start = offset - (before.at(-1)?.length ?? 0);
  const end = text.indexOf('\n', offset);
  return {
    file,
    line: before.length,
    column: offset - start + 1,
    text: text.slice(start, end < 0 ? undefined : end),
  };
}

function offsetOf({ source, path, onKey = false, offset = 0 }: Place): number {
  if (!path) return offset;
  const find = finders.get(source) ?? offsetFinder(source.text);
  finders.set(source, find);
  return find(path, onKey);
}

const EXCERPT_WIDTH = 120;

export function formatDiagnostic({ severity, message, hint, location }: Diagnostic): string {
  const where = location ? `${location.file}:${location.line}:${location.column}: ` : '';
  const lines = [`${where}${severity}: ${message}`];
  if (location?.text.trim()) {
    const from = Math.max(0, location.column - EXCERPT_WIDTH);
    const excerpt = location.text.slice(from, from + 2 * EXCERPT_WIDTH).replace(/\p{Cc}/gu, ' ');
    const gutter = String(location.line);
    lines.push(`  ${gutter} | ${excerpt}`);
    lines.push(`  ${' '.repeat(gutter.length)} | ${' '.repeat(location.column - 1 - from)}^`);
  }
  if (hint) lines.push(`  ${hint}`);
  return lines.join('\n');
}
