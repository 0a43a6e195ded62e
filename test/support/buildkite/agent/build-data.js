import { Refusal } from '../refusal.js';

const MAX_VALUE_BYTES = 100_000;
const MAX_ANNOTATION_BYTES = 1024 * 1024;
const OUTCOMES = { passed: 'passed', soft_failed: 'soft_failed', failed: 'hard_failed' };

/** The commands that write and read a build's meta-data, annotations and outcomes. */
export const buildDataCommands = {
  'meta-data set': {
    async run([key, argument], flags, { build, readStdin }) {
      const value = argument ?? (await readStdin());
      if (!key?.trim() || !value?.trim()) throw new Refusal('the key and the value cannot be blank');
      if (key.startsWith('buildkite:')) throw new Refusal('the prefix "buildkite:" is reserved');
      if (Buffer.byteLength(value) > MAX_VALUE_BYTES) throw new Refusal('the value is over 100 KB');
      build.meta_data[key] = value;
    },
  },

  'meta-data get': {
    values: ['build', 'default'],
    run([key], flags, context) {
      const value = metaData(flags, context).get(key) ?? flags.default;
      if (value === undefined) throw new Refusal(`404 Not Found: no key "${key}"`);
      return `${value}\n`;
    },
  },

  'meta-data exists': {
    values: ['build'],
    run([key], flags, context) {
      if (!metaData(flags, context).has(key)) throw new Refusal(`no key "${key}"`, 100);
    },
  },

  annotate: {
    values: ['context', 'style', 'priority'],
    switches: ['append'],
    async run([argument], { context = 'default', style, append }, { build, readStdin }) {
      const earlier = build.annotations.find((annotation) => annotation.context === context);
      const body = (append ? (earlier?.body ?? '') : '') + (argument ?? (await readStdin()) ?? '');
      if (style && !['success', 'info', 'warning', 'error'].includes(style))
        throw new Refusal('unknown style');
      if (context.length > 100) throw new Refusal('the context is over 100 characters');
      if (Buffer.byteLength(body) > MAX_ANNOTATION_BYTES) throw new Refusal('the body is over 1 MiB');
      if (earlier) Object.assign(earlier, { body: body || earlier.body, style: style ?? earlier.style });
      else build.annotations.push({ context, style, body });
    },
  },

  'step get': {
    values: ['step'],
    run([attribute], flags, { schedule, step }) {
      if (attribute !== 'outcome') throw new Refusal('the stand-in knows only the attribute "outcome"');
      const target = flags.step === undefined ? step : schedule.byKey.get(flags.step);
      if (!target) throw new Refusal(`404 Not Found: no step "${flags.step}"`);
      // What a step that has not run answers is not documented; here it is nothing.
      return `${OUTCOMES[target.state] ?? ''}\n`;
    },
  },
};

function metaData(flags, { history, build }) {
  const source = history.find(flags.build ?? build.id);
  if (!source) throw new Refusal(`404 Not Found: no build ${flags.build}`);
  return new Map(Object.entries(source.meta_data));
}
