import type { CommandSpec } from '../command.js';
import { BASE_OPTIONS } from './options.js';

export const EXPLAINING_COMMANDS: CommandSpec[] = [
  {
    name: 'base-commit',
    summary: 'Print the commit that changes are counted from',
    options: BASE_OPTIONS,
    example: 'base-commit',
    load: () => import('../commands/base-commit.js'),
  },
];
