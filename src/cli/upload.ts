import { scopeAfter } from '../compute/config/env-scope.js';
import type { StepSetup } from '../compute/merge/own-steps.js';
import { signWithSecret } from '../compute/sign/hmac-sign.js';
import { countJobs } from '../compute/upload/job-count.js';
import { nextPartStep, storedPart, type StoredPart } from '../compute/upload/next-part-step.js';
import { cutIntoParts } from '../compute/upload/parts.js';
import { sharedKeyOf } from '../gather/shared-key.js';
import { type Pipeline, stringify } from '../model/pipeline/pipeline.js';
import { everyStep, fieldsOf } from '../model/pipeline/step.js';
import type { Problem } from '../model/problems/problem.js';
import type { Call } from './command.js';
import { Uploader } from './uploader.js';

const AS_IT_IS = '--no-interpolation';

/** `pipeline --upload`. Nothing is added to the build until all else has worked. */
export async function upload(
  pipeline: Pipeline,
  maxJobs: number,
  setup: StepSetup,
  call: Call,
): Promise<void> {
  const { services, terminal, switches, values } = call;
  const agent = new Uploader(call);
  const key = switches.has('sign') ? await sharedKeyOf(services) : undefined;
  const format = values.get('format');
  const flags = [
    ...['replace', 'dry-run'].filter((name) => switches.has(name)).map((name) => `--${name}`),
    ...(switches.has('dry-run') && format !== undefined ? ['--format', format] : []),
  ];
  if (!key && surelyFits(pipeline, maxJobs)) {
    print([await agent.upload(pipeline, flags)], call);
    return;
  }

  const problems: Problem[] = [];
  const expanded = await agent.dryRun(pipeline);
  const parts = cutIntoParts(expanded, maxJobs, problems);
  terminal.warn(problems);
  if (parts.length > 1)
    terminal.say(`${countJobs(expanded.steps)} jobs are uploaded in ${parts.length} parts.`);

  // From the last, as each part holds the digest of the next.
  const scope = scopeAfter(services.env, [pipeline.env ?? {}]);
  const origin = { jobId: services.env.BUILDKITE_JOB_ID || undefined, setup, scope };
  const agentSigns = everyStep(expanded.steps).some((step) => 'signature' in fieldsOf(step));
  const ready: Pipeline[] = [];
  const stored: StoredPart[] = [];
  for (const [at, part] of [...parts.entries()].reverse()) {
    const label = `:pipeline: Upload part ${at + 2} of ${parts.length}`;
    const onward = stored.slice(0, 1).map((next) => nextPartStep(next, label, origin));
    let whole: Pipeline = { ...part, steps: [...part.steps, ...onward] };
    if (key) whole = signWithSecret(whole, key);
    // The agent that uploads a later part may have no key.
    if (agentSigns && at > 0) whole = await agent.dryRun(whole, [AS_IT_IS]);
    if (at > 0) stored.unshift(storedPart(stringify(whole, 'json')));
    ready.unshift(whole);
  }

  const isDryRun = switches.has('dry-run');
  if (stored.length > 0 && !isDryRun) await agent.store(stored);
  const printed: string[] = [];
  for (const part of isDryRun ? ready : ready.slice(0, 1)) {
    printed.push(await agent.upload(part, [AS_IT_IS, ...flags]));
  }
  print(printed, call);
}

/** A `parallelism` that is text may be a variable. */
function surelyFits({ steps }: Pipeline, maxJobs: number): boolean {
  return (
    countJobs(steps) <= maxJobs &&
    !everyStep(steps).some((step) => typeof fieldsOf(step).parallelism === 'string')
  );
}

function print(documents: readonly string[], { terminal, values }: Call): void {
  terminal.result(documents.join(values.get('format') === 'yaml' ? '---\n' : ''));
}
