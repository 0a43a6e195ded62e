import { timingSafeEqual } from 'node:crypto';
import type { Env } from '../../model/pipeline/expand.js';
import { failure } from '../../model/problems/diagnostic.js';
import { isMap, type Value } from '../../model/yaml/value.js';
import { GO, NEWER_GO } from './canonical-json.js';
import { hmacOf, type SharedKey, SIGNATURE_VARIABLE } from './hmac.js';
import { isPlainUpload } from './plain-upload.js';
import { type Plugin, pluginsOf } from './plugins.js';

export type RunReason = 'signed' | 'empty' | 'upload';

/** Why the job that has these variables may run. Throws MonofoError where it may not. */
export function verifyJob(job: Env, key: SharedKey): RunReason {
  const command = job.BUILDKITE_COMMAND ?? '';
  const signature = job[SIGNATURE_VARIABLE] ?? '';
  const plugins = job.BUILDKITE_PLUGINS ? readPlugins(job.BUILDKITE_PLUGINS) : [];
  if (plugins.length === 0 && command === '') {
    if (job.BUILDKITE_COMMAND !== undefined || job.BUILDKITE_BUILD_ID) return 'empty';
    // A hook that clears its variables would otherwise pass every job.
    throw failure(
      'There is no job to verify: BUILDKITE_COMMAND and BUILDKITE_BUILD_ID are not set',
      "Run it in the agent's environment hook, with the job's variables.",
    );
  }
  if (signature === '') {
    if (plugins.length === 0 && isPlainUpload(command)) return 'upload';
    throw failure(
      `This job has no ${SIGNATURE_VARIABLE}`,
      'Upload its step with "monofo-ts pipeline --upload --sign". Only a plain upload, alone and without plugins, runs unsigned.',
    );
  }
  // The signer may be a buildkite-signed-pipeline that was compiled with either Go.
  const matches = [GO, NEWER_GO].map((dialect) => isSame(hmacOf(command, plugins, key, dialect), signature));
  if (matches.includes(true)) return 'signed';
  throw failure(
    `This job's ${SIGNATURE_VARIABLE} does not match`,
    'Its command or plugins changed after signing, or it was signed for another build or with another secret.',
  );
}

function readPlugins(text: string): Plugin[] {
  const list = parseJson(text);
  if (Array.isArray(list) && list.every((item) => isMap(item) && Object.keys(item).length === 1)) {
    return pluginsOf(list);
  }
  throw failure(
    "This job's BUILDKITE_PLUGINS cannot be read",
    'Buildkite writes a JSON list with one {"source": settings} for each plugin.',
  );
}

function parseJson(text: string): Value | undefined {
  try {
    return JSON.parse(text) as Value;
  } catch {
    return undefined;
  }
}

/** In constant time. The length of a right signature is no secret. */
function isSame(expected: string, given: string): boolean {
  const [a, b] = [Buffer.from(expected), Buffer.from(given)];
  return a.length === b.length && timingSafeEqual(a, b);
}
