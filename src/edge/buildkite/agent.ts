import type { StoredArtifact } from '../../compute/decide/sources.js';
import type { Host } from '../host.js';
import { outputOf, type ProgramResult, runProgram } from '../program.js';

const AGENT = 'buildkite-agent';
const CALL_TIMEOUT_MS = 30_000;
/** The steps that we uploaded wait for this job to end. */
const ANNOTATE_TIMEOUT_MS = 5000;

/** What we ask of the agent while we decide. */
export interface Agent {
  /** Each artifact that a build still has, once for each job that uploaded it. */
  searchArtifacts(buildId: string): Promise<StoredArtifact[]>;
  /** On the running job's build. */
  setMetaData(key: string, value: string): Promise<void>;
}

export function agentAt(host: Host): Agent {
  return {
    searchArtifacts: (buildId) => searchArtifacts(host, buildId),
    async setMetaData(key, value) {
      await outputOf(host, AGENT, ['meta-data', 'set', key, value], { timeoutMs: CALL_TIMEOUT_MS });
    },
  };
}

async function searchArtifacts(host: Host, buildId: string): Promise<StoredArtifact[]> {
  // From 3.109.1 the agent refuses a newline here, and before that it prints `\n` as it is. No path has `//`.
  const format = '%s %p//';
  const args = ['artifact', 'search', '*', '--build', buildId, '--format', format, '--allow-empty-results'];
  const output = await outputOf(host, AGENT, args, { timeoutMs: CALL_TIMEOUT_MS });
  return [...output.toString().matchAll(/(\d+) (.*?)\/\//gs)].map(([, size, path = '']) => ({
    path,
    size: Number(size),
  }));
}

/** Replaces our annotation on the running job's build. */
export async function annotate(host: Host, style: string, body: string): Promise<void> {
  const args = ['annotate', '--context', 'monofo', '--style', style];
  await outputOf(host, AGENT, args, { input: body, timeoutMs: ANNOTATE_TIMEOUT_MS });
}

/** Hands the agent a pipeline's text. It retries by itself, so there is no time limit. */
export function uploadPipeline(host: Host, text: string, flags: readonly string[]): Promise<ProgramResult> {
  return runProgram(host, AGENT, ['pipeline', 'upload', ...flags], { input: text });
}

/** Every file in `host.cwd`, as an artifact of the running job. */
export function uploadFolder(host: Host): Promise<ProgramResult> {
  return runProgram(host, AGENT, ['artifact', 'upload', '*']);
}
