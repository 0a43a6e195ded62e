import { upload } from '../archives.js';
import { type Command, WrongCall } from '../command.js';

export const run: Command = async (call) => {
  const [name = '', ...globs] = call.operands;
  const [filesFrom, isNullSeparated] = [call.values.get('files-from'), call.switches.has('null')];
  if (isNullSeparated && filesFrom === undefined) throw new WrongCall('--null needs --files-from.');
  await upload({ name, globs, filesFrom, isNullSeparated }, call);
};
