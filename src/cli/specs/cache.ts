import type { CommandSpec } from '../command.js';

export const CACHE_COMMANDS: CommandSpec[] = [
  {
    name: 'list',
    summary: "Print a component's matching files",
    operands: ['<name>'],
    options: {
      changed: { summary: 'Only those that have changed since the base' },
      null: { short: 'z', summary: 'End each with NUL instead of a newline' },
    },
    example: 'list api --changed -z | xargs -0 -r eslint',
    load: () => import('../commands/list.js'),
  },
  {
    name: 'hash',
    summary: "Print a component's content hash",
    operands: ['<name>'],
    example: 'hash api',
    load: () => import('../commands/hash.js'),
  },
  {
    name: 'record-success',
    summary: 'Write a cache entry for this build',
    operands: ['<name>', '<hash>'],
    example: 'record-success api "$(monofo-ts hash api)"',
    load: () => import('../commands/record-success.js'),
  },
  {
    name: 'install',
    summary: "Create the cache's DynamoDB table",
    example: 'install',
    load: () => import('../commands/install.js'),
  },
  {
    name: 'uninstall',
    summary: "Remove the cache's DynamoDB table",
    options: { yes: { short: 'y', summary: 'Do not ask first' } },
    example: 'uninstall --yes',
    load: () => import('../commands/uninstall.js'),
  },
];
