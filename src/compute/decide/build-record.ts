import { parseJsonMap } from '../../model/yaml/json.js';

export const RECORD_KEY = 'monofo:pending';
/** Meta-data may hold 100 KB, and the command that writes it little more. */
const MAX_RECORD_BYTES = 60_000;

/** What a green build left undone, kept in its meta-data for the builds that are based on it. */
export interface BuildRecord {
  /** Had changes, but did not run. */
  pending: readonly string[];
  /** Their artifacts in this build are old or incomplete. */
  stale: readonly string[];
}

export const EMPTY_RECORD: BuildRecord = { pending: [], stale: [] };

/** A record too large to keep says only that the build can be no base. */
export function encodeRecord({ pending, stale }: BuildRecord): string {
  const text = JSON.stringify({ version: 1, pending, stale });
  return Buffer.byteLength(text) <= MAX_RECORD_BYTES ? text : JSON.stringify({ version: 1, tooMany: true });
}

/** Undefined where we cannot tell what the build left undone. */
export function decodeRecord(text: string): BuildRecord | undefined {
  const record = parseJsonMap(text);
  return record?.version === 1 && isNames(record.pending) && isNames(record.stale)
    ? { pending: record.pending, stale: record.stale }
    : undefined;
}

function isNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === 'string');
}
