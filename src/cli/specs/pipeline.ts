import type { CommandSpec } from '../command.js';
import { DECIDING_OPTIONS } from './options.js';

export const PIPELINE: CommandSpec = {
  name: 'pipeline',
  summary: 'Print the merged pipeline for what has changed',
  options: {
    ...DECIDING_OPTIONS,
    format: { value: 'FORMAT', choices: ['yaml', 'json'], summary: 'Default: yaml' },
    'no-annotate': { summary: 'In Buildkite, post no annotation' },
    interpolate: { summary: 'Expand variables as the agent would' },
  },
  example: 'pipeline | buildkite-agent pipeline upload',
  load: () => import('../commands/pipeline.js'),
};
