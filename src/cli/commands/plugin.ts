import { readPluginSettings } from '../../compute/archive/plugin-settings.js';
import { MonofoError } from '../../model/problems/diagnostic.js';
import { suggest } from '../../model/problems/suggest.js';
import { download, upload } from '../archives.js';
import { type Call, type Command, WrongCall } from '../command.js';
import { run as pipeline } from './pipeline.js';

const HOOKS = new Map([
  ['pre-command', beforeCommand],
  ['post-command', afterCommand],
]);

export const run: Command = async (call) => {
  const [name = ''] = call.operands;
  const hook = HOOKS.get(name);
  if (!hook) throw new WrongCall(`The plugin has no hook "${name}". ${suggest(name, HOOKS.keys())}`);
  await hook(call);
};

async function beforeCommand(call: Call): Promise<void> {
  const { downloads, generate } = readPluginSettings(call.services.env.BUILDKITE_PLUGIN_CONFIGURATION);
  // First, as an archive may hold component files.
  if (downloads.length > 0) await download(downloads, call);
  if (generate) await pipeline({ ...call, operands: [], switches: new Set(['upload']) });
}

/** One archive's failure does not cost the others. */
async function afterCommand(call: Call): Promise<void> {
  const { uploads } = readPluginSettings(call.services.env.BUILDKITE_PLUGIN_CONFIGURATION);
  const diagnostics = [];
  for (const request of uploads) {
    try {
      await upload(request, call);
    } catch (error) {
      if (!(error instanceof MonofoError)) throw error;
      diagnostics.push(...error.diagnostics);
    }
  }
  if (diagnostics.length > 0) throw new MonofoError(diagnostics);
}
