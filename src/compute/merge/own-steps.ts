import { escapeExpansion } from '../../model/pipeline/expand.js';
import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { withFields } from '../../model/pipeline/step.js';
import type { ValueMap } from '../../model/yaml/value.js';
import type { Rules } from '../config/rules.js';
import type { Settings } from '../config/settings.js';
import { withDefaults } from './defaults.js';

/** Linux refuses a command of 128 KiB, and escaping may double a text. */
const MAX_MESSAGE_BYTES = 24_000;

/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** What all generated steps share. */
export interface StepSetup {
  /** The queue that runs us, and so is known to have agents. */
  queue: string | undefined;
  /** `generated_steps`, as written. */
  attributes: ValueMap;
  /** Whether the repository has hooks, which may be what gives a job its credentials. */
  hasHooks: boolean;
}

export function setupOf({ queue, hasHooks }: Settings, { generatedSteps }: Rules): StepSetup {
  return { queue, hasHooks, attributes: generatedSteps };
}

export interface OwnStep {
  key?: string;
  label: string;
  /** As the shell shall get it. */
  script: string;
  needsCheckout?: boolean;
  /** As the agent shall get them. */
  fields?: ValueMap;
}

/** A command step of ours. Its label and script come through the agent's expansion unchanged. */
export function ownStep(step: OwnStep, { queue, attributes, hasHooks }: StepSetup): ValueMap {
  const { key, label, script, needsCheckout = false, fields = {} } = step;
  // A plugin that lies in the repository needs the checkout too.
  const isCheckoutUsed =
    needsCheckout ||
    hasHooks ||
    'checkout' in attributes ||
    /"\.\.?\//.test(JSON.stringify(attributes.plugins ?? ''));
  // Not the attribute `checkout`, which fails the agent's check of a signed step.
  const usual = {
    ...(queue !== undefined && { agents: { queue: escapeExpansion(queue) } }),
    ...(!isCheckoutUsed && { env: { BUILDKITE_SKIP_CHECKOUT: 'true' } }),
  };
  const own = {
    label: escapeExpansion(label),
    ...(key !== undefined && { key }),
    command: escapeExpansion(script),
  };
  return withFields(withDefaults(withDefaults({ ...own, ...fields }, attributes), usual), {});
}

export const NOTHING_TO_DO = {
  key: 'nothing-to-do',
  label: ':white_check_mark: Nothing to do',
  script: "echo 'No component has anything to run in this build.'",
};

/** What we print in Buildkite in place of a pipeline that we could not make. */
export function failingPipeline(message: string, setup?: Partial<StepSetup>): Pipeline {
  const bytes = Buffer.from(message.replace(/(?![\t\n])\p{Cc}/gu, ' '));
  const shown = bytes.toString('utf8', 0, MAX_MESSAGE_BYTES);
  const rest = bytes.length > MAX_MESSAGE_BYTES ? "\n… The generator's log has the rest." : '';
  const script = `printf '%s\\n' ${shellWord(shown + rest)} >&2\nexit 1`;
  const step = { key: 'monofo-failed', label: ':x: monofo-ts could not make the pipeline', script };
  return { steps: [ownStep(step, { queue: undefined, attributes: {}, hasHooks: false, ...setup })] };
}
