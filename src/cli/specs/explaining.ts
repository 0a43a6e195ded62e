import type { CommandSpec } from '../command.js';
import { BASE_OPTIONS, DECIDING_OPTIONS } from './options.js';

const all = { summary: 'Cut no long list' };

export const EXPLAINING_COMMANDS: CommandSpec[] = [
  {
    name: 'plan',
    summary: 'Show what would run, and why',
    options: { ...DECIDING_OPTIONS, json: { summary: 'Print JSON, for scripts' }, all },
    example: 'plan --base origin/main',
    load: () => import('../commands/plan.js'),
  },
  {
    name: 'explain',
    summary: 'Show why a component runs, or what a file sets off',
    operands: ['<name-or-path>'],
    options: { ...DECIDING_OPTIONS, all },
    example: 'explain services/api/index.js',
    load: () => import('../commands/explain.js'),
  },
  {
    name: 'graph',
    summary: 'Draw the dependency graph',
    operands: ['[names..]'],
    options: {
      ...DECIDING_OPTIONS,
      format: { value: 'FORMAT', choices: ['text', 'mermaid', 'dot', 'json'], summary: 'Default: text' },
      all,
    },
    example: 'graph api --format dot | dot -Tsvg > api.svg',
    load: () => import('../commands/graph.js'),
  },
  {
    name: 'check',
    summary: 'Find mistakes in the component files',
    options: {
      strict: { summary: 'Fail on warnings too' },
      unmatched: { summary: 'List the files and folders that no component matches' },
      imports: { summary: 'Warn of a JS workspace that imports another without declaring it' },
      all,
    },
    example: 'check --strict',
    load: () => import('../commands/check.js'),
  },
  {
    name: 'base-commit',
    summary: 'Print the commit that changes are counted from',
    options: BASE_OPTIONS,
    example: 'base-commit',
    load: () => import('../commands/base-commit.js'),
  },
];

export const COMPLETION: CommandSpec = {
  name: 'completion',
  summary: 'Print a completion script for bash, zsh or fish',
  example: 'completion >> ~/.bashrc',
  load: () => import('../commands/completion.js'),
};
