import { readRules, RULES_FILES } from '../compute/config/rules.js';
import type { StepSetup } from '../compute/merge/own-steps.js';
import { diskAt } from '../edge/disk.js';
import { inspectMachine } from '../edge/machine.js';
import type { Env } from '../model/pipeline/expand.js';

/** The set-up of the step that reports a failure, read anew as the failure may have come before the rules were. */
export function readSetup(cwd: string, env: Env): Partial<StepSetup> {
  const disk = diskAt(cwd);
  const files = RULES_FILES.flatMap((file) => {
    const bytes = disk.readIfThere(file);
    return bytes ? { file, bytes } : [];
  });
  return { attributes: readRules(files, []).generatedSteps, hasHooks: inspectMachine({ cwd, env }).hasHooks };
}
