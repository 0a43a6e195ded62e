import { createHash } from 'node:crypto';
import { deflateRawSync } from 'node:zlib';

/** In a history of records, each build ran one in so many components. */
const TURNS = 20;
const PART_LENGTH = 60_000;
const MINUTE = 60_000;

const digestOf = (text) => createHash('sha256').update(text).digest('hex');
const idOf = (age) => ['base', 'cached'][age] ?? `older-${age}`;

/** In a history of records, the newest build that ran a component. */
export const latestBuildOf = ({ index }) => idOf(index % TURNS);

/**
 * Green builds of these commits, newest first, as the API lists them with their jobs. `full` is the record of a build
 * of HEAD that ran everything, from which theirs are made. The second passed on the present hashes of `cached`.
 */
export function buildsOf(commits, { hasRecords }, components, cached, full) {
  const now = Date.now();
  return commits.map((commit, age) => {
    const runs = components.flatMap(({ name, index, isChanged }) => {
      const run = full?.record.runs[index];
      if (age === 1 && cached.has(name)) return run;
      if (!run || !hasRecords || index % TURNS !== age % TURNS) return [];
      const other = (digest) => digestOf(`${age} ${digest}`).slice(0, digest.length);
      return isChanged ? { ...run, inputs: other(run.inputs), hash: other(run.hash) } : run;
    });
    const [start, end] = [2, 1].map((n) => new Date(now - (2 * age + n) * MINUTE).toISOString());
    return {
      id: idOf(age),
      number: 1000 - age,
      commit,
      branch: 'main',
      state: 'passed',
      source: 'webhook',
      created_at: start,
      finished_at: end,
      env: {},
      meta_data: full && (hasRecords || age < 2) ? metaDataOf({ ...full.record, runs }, full.set) : {},
      jobs: runs
        .flatMap(({ keys }) => keys)
        .map((key) => ({ type: 'script', step_key: key, state: 'passed', finished_at: end })),
    };
  });
}

/** As docs/evidence.md describes it. */
function metaDataOf(record, set) {
  const json = JSON.stringify(record);
  const data = deflateRawSync(json).toString('base64');
  return Object.fromEntries(
    Array.from({ length: Math.ceil(data.length / PART_LENGTH) }, (_, part) => [
      `monofo:record:${set}:${digestOf(json).slice(0, 8)}:${part}`,
      JSON.stringify({ version: 1, data: data.slice(part * PART_LENGTH, (part + 1) * PART_LENGTH) }),
    ]),
  );
}
