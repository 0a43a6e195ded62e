import { escapeExpansion } from '../../model/pipeline/expand.js';
import type { Pipeline } from '../../model/pipeline/pipeline.js';
import type { ValueMap } from '../../model/yaml/value.js';
import { type BuildRecord, encodeRecord, RECORD_KEY } from '../decide/build-record.js';

/** Linux refuses a command of 128 KiB, and escaping may double a text. */
const MAX_MESSAGE_BYTES = 24_000;

/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

export interface OwnStep {
  key: string;
  label: string;
  /** As the shell shall get it. */
  script: string;
  queue: string | undefined;
}

/** A command step of ours. Its texts come through the agent's expansion unchanged. */
export function ownStep({ key, label, script, queue }: OwnStep, fields: ValueMap = {}): ValueMap {
  return {
    label: escapeExpansion(label),
    key,
    command: escapeExpansion(script),
    ...(queue !== undefined && { agents: { queue: escapeExpansion(queue) } }),
    ...fields,
  };
}

export function nothingToDoStep(key: string, queue: string | undefined): ValueMap {
  const script = "echo 'No component has anything to run in this build.'";
  return ownStep({ key, label: ':white_check_mark: Nothing to do', script, queue });
}

/** As a step, so that the build cannot pass without it. */
export function buildRecordStep(key: string, record: BuildRecord, queue: string | undefined): ValueMap {
  const script = `buildkite-agent meta-data set ${RECORD_KEY} ${shellWord(encodeRecord(record))}`;
  return ownStep(
    { key, label: ':pushpin: Record what this build leaves out', script, queue },
    { depends_on: [] },
  );
}

/** What we print in Buildkite in place of a pipeline that we could not make. */
export function failingPipeline(message: string, queue: string | undefined): Pipeline {
  const bytes = Buffer.from(message.replace(/(?![\t\n])\p{Cc}/gu, ' '));
  const shown = bytes.toString('utf8', 0, MAX_MESSAGE_BYTES);
  const rest = bytes.length > MAX_MESSAGE_BYTES ? "\n… The generator's log has the rest." : '';
  const script = `printf '%s\\n' ${shellWord(shown + rest)} >&2\nexit 1`;
  return {
    steps: [
      ownStep({ key: 'monofo-failed', label: ':x: monofo-ts could not make the pipeline', script, queue }),
    ],
  };
}
