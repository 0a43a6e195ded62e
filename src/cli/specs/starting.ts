import type { CommandSpec } from '../command.js';

export const STARTING_COMMANDS: CommandSpec[] = [
  {
    name: 'init',
    summary: 'Write components for your workspaces, or from your pipeline',
    options: {
      from: { value: 'FILE', summary: 'Convert this pipeline, or start from "workspaces"' },
      'dry-run': { summary: 'Print the files, and write nothing' },
    },
    example: 'init --dry-run',
    load: () => import('../commands/init.js'),
  },
  {
    name: 'replay',
    summary: 'Show what the components would have saved on past commits',
    options: {
      commits: { short: 'n', value: 'N', summary: 'How many commits to judge. Default: 100' },
      branch: { value: 'NAME', summary: 'Decide as for this branch. Default: the default branch' },
      json: { summary: 'Print JSON, for scripts' },
      all: { summary: 'Cut no long list' },
    },
    example: 'replay -n 500',
    load: () => import('../commands/replay.js'),
  },
];
