import { artifactContract } from './artifacts.js';
import { buildDataContract } from './build-data.js';
import { copyContract } from './copies.js';
import { jobContract } from './jobs.js';
import { pipelineUploadContract } from './pipeline-upload.js';

/** What the quick agent and a real one must both do. `agent` is `{agentVersion}` or `{realAgent}`. */
export function agentContract(agent) {
  describe('artifact', () => artifactContract(agent));
  describe('meta-data, annotate and step get', () => buildDataContract(agent));
  describe('pipeline upload', () => pipelineUploadContract(agent));
  describe('a job', () => jobContract(agent));
  describe('the copy of a skipped component’s artifacts', () => copyContract(agent));
}
