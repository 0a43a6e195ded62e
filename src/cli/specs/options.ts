import type { OptionSpec } from '../command.js';

export const GLOBAL_OPTIONS: Record<string, OptionSpec> = {
  cwd: { short: 'C', alias: 'chdir', value: 'DIR', summary: 'Run as if started in DIR. Also --chdir' },
  verbose: { short: 'v', summary: 'Show each call to git, the agent and the API' },
  help: { short: 'h', summary: 'Show help' },
  version: { short: 'V', summary: 'Show the version' },
};

export const BASE_OPTIONS: Record<string, OptionSpec> = {
  base: { value: 'REF', summary: 'Compare with this commit instead of looking for a base' },
  branch: { value: 'NAME', summary: 'Decide as for this branch' },
};

export const DECIDING_OPTIONS: Record<string, OptionSpec> = {
  ...BASE_OPTIONS,
  'changed-files': { value: 'FILE', summary: 'Take the changes from FILE, one path a line (- is stdin)' },
  'base-build': { value: 'ID', summary: "Copy skipped components' artifacts from this build" },
};
