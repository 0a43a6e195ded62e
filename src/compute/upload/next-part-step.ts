import { sha256 } from '../../model/digest.js';
import type { Env } from '../../model/pipeline/expand.js';
import { interpolate } from '../../model/pipeline/pipeline.js';
import type { Step } from '../../model/pipeline/step.js';
import { ownStep, shellWord, type StepSetup } from '../merge/own-steps.js';

/** A later part, as the artifact in which it waits. */
export interface StoredPart {
  path: string;
  text: string;
  digest: string;
}

export function storedPart(text: string): StoredPart {
  const digest = sha256([text]);
  // Not `.json`, which other steps' artifact patterns might match.
  return { path: `monofo-ts-${digest.slice(0, 16)}.part`, text, digest };
}

interface Origin {
  /** The job that stored the part. */
  jobId: string | undefined;
  setup: StepSetup;
  /** The variables that `generated_steps` may use. */
  scope: Env;
}

/**
 * The last step of a part, which uploads the next. It is expanded already, like the rest of its part.
 * The digest is in its command, so whatever signs this step vouches for all later parts.
 */
export function nextPartStep(
  { path, digest }: StoredPart,
  label: string,
  { jobId, setup, scope }: Origin,
): Step {
  const from = jobId === undefined ? '' : ` --step ${shellWord(jobId)} --include-retried-jobs`;
  const script = `set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
part="$work/${path}"
buildkite-agent artifact download ${path} "$work"${from}
if command -v sha256sum >/dev/null; then sum=$(sha256sum <"$part"); else sum=$(shasum -a 256 <"$part"); fi
if [ "\${sum%% *}" != ${digest} ]; then
  echo "The artifact ${path} has changed since it was stored, so it is not uploaded." >&2
  exit 1
fi
buildkite-agent pipeline upload --no-interpolation "$part"`;
  // No failure and no block holds it back, and it need not queue behind the jobs above it.
  const step = ownStep({ label, script, fields: { depends_on: [], priority: 1 } }, setup);
  return interpolate({ steps: [step] }, scope).steps[0] ?? step;
}
