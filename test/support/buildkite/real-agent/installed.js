import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const usualFolder = fileURLToPath(new URL('../../../external/agents', import.meta.url));

/** For `describe.each`: every `v<version>/agent` in the folder where `.ci/run` installs them, as `{version, path}`. */
export function realAgents() {
  const folder = resolve(process.env.MONOFO_TEST_AGENTS ?? usualFolder);
  const agents = (existsSync(folder) ? readdirSync(folder) : [])
    .map((name) => ({ version: name.replace(/^v/, ''), path: join(folder, name, 'agent') }))
    .filter(({ path }) => existsSync(path));
  if (agents.length === 0) throw new Error(`${folder} holds no agent. Run .ci/install-agents.`);
  return agents;
}
