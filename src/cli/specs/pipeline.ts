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
    upload: { summary: 'Hand it to buildkite-agent instead of printing it, in parts if it is large' },
    replace: { summary: "With --upload: discard the build's steps that have not started" },
    'dry-run': { summary: 'With --upload: print what the agent would upload' },
    sign: { summary: 'With --upload: sign the steps with the shared secret' },
    'max-jobs': { value: 'N', summary: 'How many jobs one upload may have. Default: 500' },
  },
  printsPipeline: true,
  example: 'pipeline --upload',
  load: () => import('../commands/pipeline.js'),
};
