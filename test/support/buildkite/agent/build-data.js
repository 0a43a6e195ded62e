import { Refusal } from '../refusal.js';
import * as store from '../store.js';

const buildOf = (flags, { history, build }) => store.findBuild(history, flags.build ?? build.id);

/** The commands that write and read a build's meta-data, annotations and outcomes. */
export const buildDataCommands = {
  'meta-data set': {
    async run([key, value], flags, { build, readStdin }) {
      store.setMetaData(build, key, value ?? (await readStdin()));
    },
  },

  'meta-data get': {
    values: ['build', 'default'],
    run([key], flags, context) {
      const build = buildOf(flags, context);
      const takesDefault = flags.default !== undefined && !store.hasMetaData(build, key);
      const value = takesDefault ? flags.default : store.getMetaData(build, key);
      return context.traits.endsMetaDataWithNewline ? `${value}\n` : value;
    },
  },

  'meta-data exists': {
    values: ['build'],
    run([key], flags, context) {
      if (!store.hasMetaData(buildOf(flags, context), key)) throw new Refusal(`no key "${key}"`, 100);
    },
  },

  annotate: {
    values: ['context', 'style', 'priority'],
    switches: ['append'],
    async run([body], flags, { build, readStdin }) {
      store.annotate(build, { ...flags, body: body ?? (await readStdin()) });
    },
  },

  'step get': {
    values: ['step'],
    run: ([attribute], flags, context) => `${store.stepAttribute(context, flags.step, attribute)}\n`,
  },
};
