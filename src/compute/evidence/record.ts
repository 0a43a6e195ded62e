/** What a build tells later builds about itself. It is written before any step runs, so it holds no result. */
export interface BuildRecord {
  /** The components whose steps it has. */
  runs: RecordedRun[];
  /** Those that it does not vouch for, even if it is green. */
  pending: string[];
  /** Those whose artifacts in it are old or incomplete. */
  stale: string[];
  /** Whether it holds the artifacts of the components that it skips. */
  carries: boolean;
  /** A digest of the value of each variable that is some component's input. */
  env: Record<string, string>;
  /** For how many days its passes serve as cache entries. Absent where the meta-data store is not in use. */
  cacheDays?: number | undefined;
  /** The keys of its steps that belong to none of `runs`. */
  otherKeys: string[];
}

export interface RecordedRun {
  name: string;
  /** A digest of its files and `hash_env`, and of those of what it is affected by. */
  inputs: string;
  /** The start of its hash. Absent where the run is not true to that. */
  hash?: string | undefined;
  /** Its steps' keys. Absent where one has none, so that its jobs cannot be told from others. */
  keys?: string[] | undefined;
  /** How many jobs those make. */
  jobs?: number | undefined;
}

/** The start of the key of a step that writes a record. */
export const RECORD_STEP = 'monorepo-record';

export const EMPTY_RECORD: BuildRecord = {
  runs: [],
  pending: [],
  stale: [],
  carries: true,
  env: {},
  otherKeys: [],
};

const indexes = new WeakMap<BuildRecord, Map<string, RecordedRun>>();

/** The component's run in the record, if it has one. */
export function runIn(record: BuildRecord | undefined, name: string): RecordedRun | undefined {
  if (!record) return undefined;
  const index = indexes.get(record) ?? new Map(record.runs.map((run) => [run.name, run]));
  indexes.set(record, index);
  return index.get(name);
}

/** The 128 bits of a hash that a record keeps. */
export function shortHash(hash: string): string {
  return hash.slice(0, 32);
}
