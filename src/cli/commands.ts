import type { CommandSpec } from './command.js';
import { ARCHIVE_COMMANDS } from './specs/archives.js';
import { CACHE_COMMANDS } from './specs/cache.js';
import { COMPLETION, EXPLAINING_COMMANDS } from './specs/explaining.js';
import { PIPELINE } from './specs/pipeline.js';
import { SIGNING_COMMANDS } from './specs/signing.js';
import { STARTING_COMMANDS } from './specs/starting.js';

export const COMMANDS: CommandSpec[] = [
  PIPELINE,
  ...STARTING_COMMANDS,
  ...EXPLAINING_COMMANDS,
  ...CACHE_COMMANDS,
  ...ARCHIVE_COMMANDS,
  ...SIGNING_COMMANDS,
  COMPLETION,
];
