import type { StoredPart } from '../compute/upload/next-part-step.js';
import { uploadFolder, uploadPipeline } from '../edge/buildkite/agent.js';
import { ProgramNotFound, type ProgramResult } from '../edge/program.js';
import { withTemporaryFolder } from '../edge/temporary-folder.js';
import { parse, type Pipeline, stringify } from '../model/pipeline/pipeline.js';
import { failure } from '../model/problems/diagnostic.js';
import { type Call, ProgramFailed } from './command.js';

/** The agent, for `--upload`. What it logs is shown, and its failure is ours, with its exit status. */
export class Uploader {
  constructor(private readonly call: Call) {}

  /** Gives what the agent printed. */
  upload(pipeline: Pipeline, flags: readonly string[]): Promise<string> {
    return this.watch('pipeline upload', uploadPipeline(this.call.services, stringify(pipeline), flags));
  }

  /** The pipeline as the agent would send it to Buildkite: expanded, and signed if the agent has a key. */
  async dryRun(pipeline: Pipeline, flags: readonly string[] = []): Promise<Pipeline> {
    const printed = await this.upload(pipeline, ['--dry-run', '--format', 'json', ...flags]);
    const result = parse(printed, "the agent's dry run");
    if (result.steps.length === pipeline.steps.length) return result;
    throw failure(
      `The agent's dry run gave back ${result.steps.length} of ${pipeline.steps.length} steps`,
      'Check that "buildkite-agent" on the PATH is the agent itself.',
    );
  }

  async store(parts: readonly StoredPart[]): Promise<void> {
    await withTemporaryFolder(parts, (cwd) =>
      this.watch('artifact upload', uploadFolder({ ...this.call.services, cwd })),
    );
  }

  private async watch(command: string, running: Promise<ProgramResult>): Promise<string> {
    const { code, stdout, stderr } = await running.catch((error: unknown) => {
      if (!(error instanceof ProgramNotFound)) throw error;
      throw failure(error.message, '--upload runs in a Buildkite job. Without it, the pipeline is printed.');
    });
    if (stderr.trim()) this.call.terminal.say(stderr.trimEnd());
    if (code === 0) return stdout.toString();
    throw new ProgramFailed(`buildkite-agent ${command} failed with exit status ${code}`, code);
  }
}
