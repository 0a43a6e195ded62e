import { download } from '../archives.js';
import type { Command } from '../command.js';

export const run: Command = (call) => download(call.operands, call);
