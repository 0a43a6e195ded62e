import { sha256 } from '../../model/digest.js';
import { groupBy } from '../../model/graph/multimap.js';
import { zlibModule } from '../../model/packages.cjs';
import { parseJsonMap } from '../../model/yaml/json.js';
import { isMap } from '../../model/yaml/value.js';
import type { Build } from './build.js';
import { type BuildRecord, EMPTY_RECORD, type RecordedRun } from './record.js';

// A record is JSON, deflated, in base64 and cut into parts. Each part is the meta-data
// `monofo:record:<set of components>:<digest of the record>:<part>`. With its digest in the key, no record
// replaces another: a retried generator, or one for another folder, adds its own.

const PREFIX = 'monofo:record:';
/** What version 1.0 wrote instead, and only where it had left something undone. */
const PENDING_KEY = 'monofo:pending';
/** Meta-data may hold 100 KB, and the command of a step that writes it little more. */
const PART_LENGTH = 60_000;
const MAX_INFLATED_BYTES = 16_000_000;

export function componentSetOf(
  folder: string,
  fileGlob: string,
  ignoredFileGlobs: readonly string[],
): string {
  return digestOf(JSON.stringify([folder, fileGlob, ignoredFileGlobs]));
}

/** The meta-data to set. */
export function encodeRecord(record: BuildRecord, componentSet: string): [key: string, value: string][] {
  const json = JSON.stringify(record);
  const data = zlibModule().deflateRawSync(json).toString('base64');
  return Array.from({ length: Math.ceil(data.length / PART_LENGTH) }, (_, part) => [
    `${PREFIX}${componentSet}:${digestOf(json)}:${part}`,
    JSON.stringify({ version: 1, data: data.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH) }),
  ]);
}

/** The sets of components for which a build has a record, readable or not. */
export function recordedSets({ metaData }: Build): string[] {
  const keys = Object.keys(metaData).filter((key) => key.startsWith(PREFIX));
  return [...new Set(keys.map((key) => key.split(':')[2] ?? ''))];
}

const decoded = new WeakMap<Build, Map<string, BuildRecord | undefined>>();

/** A build's records for one set of components, joined. Undefined if it has none, or one that we cannot read. */
export function recordOf(build: Build, componentSet: string): BuildRecord | undefined {
  const known = decoded.get(build) ?? new Map<string, BuildRecord | undefined>();
  decoded.set(build, known);
  if (!known.has(componentSet)) {
    const keys = Object.keys(build.metaData).filter((key) => key.startsWith(`${PREFIX}${componentSet}:`));
    const records = [...groupBy(keys, (key) => key.replace(/\d+$/, ''))].map(([stem, parts]) =>
      decode(parts.map((_, part) => build.metaData[`${stem}${part}`] ?? '')),
    );
    known.set(
      componentSet,
      records.length > 0 && records.every(isDefined) ? records.reduce(join) : undefined,
    );
  }
  return known.get(componentSet);
}

/** What `monofo:pending` says, as a record. Null where there is none; undefined where we cannot read it. */
export function pendingRecordOf({ metaData }: Build): BuildRecord | null | undefined {
  const text = metaData[PENDING_KEY];
  if (text === undefined) return null;
  const { version, pending, stale } = parseJsonMap(text) ?? {};
  return version === 1 && isTexts(pending) && isTexts(stale)
    ? { ...EMPTY_RECORD, pending, stale }
    : undefined;
}

function decode(values: readonly string[]): BuildRecord | undefined {
  const parts = values.map((value) => {
    const { version, data } = parseJsonMap(value) ?? {};
    return version === 1 ? data : undefined;
  });
  if (!isTexts(parts)) return undefined;
  try {
    const bytes = zlibModule().inflateRawSync(Buffer.from(parts.join(''), 'base64'), {
      maxOutputLength: MAX_INFLATED_BYTES,
    });
    const record: unknown = JSON.parse(bytes.toString());
    return isRecord(record) ? record : undefined;
  } catch {
    return undefined;
  }
}

/** We cannot tell whose steps were uploaded, so all count as run, and what one leaves open stays open. */
function join(one: BuildRecord, other: BuildRecord): BuildRecord {
  const runs = groupBy([...one.runs, ...other.runs], ({ name }) => name);
  return {
    runs: [...runs].map(([name, [first, second = first]]) =>
      first && JSON.stringify(first) === JSON.stringify(second) ? first : { name, inputs: '' },
    ),
    pending: [...one.pending, ...other.pending],
    stale: [...one.stale, ...other.stale],
    carries: one.carries && other.carries,
    cacheDays: one.cacheDays,
    env: Object.fromEntries(Object.entries(one.env).filter(([name, digest]) => other.env[name] === digest)),
    otherKeys: [...one.otherKeys, ...other.otherKeys],
  };
}

function isRecord(value: unknown): value is BuildRecord {
  if (!isMap(value)) return false;
  const { runs, pending, stale, carries, env, otherKeys } = value;
  const hasLists = Array.isArray(runs) && runs.every(isRun) && [pending, stale, otherKeys].every(isTexts);
  return hasLists && typeof carries === 'boolean' && isMap(env);
}

function isRun(value: unknown): value is RecordedRun {
  return isMap(value) && isTexts([value.name, value.inputs, value.hash ?? '']) && isTexts(value.keys ?? []);
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}

function isDefined<T>(value: T | undefined): value is T {
  return value !== undefined;
}

function digestOf(text: string): string {
  return sha256([text]).slice(0, 8);
}
