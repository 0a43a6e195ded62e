import { agentContract } from '../support/agent-contract/index.js';

// The oldest agent that test/external checks, and the one that all other tests get.
describe.each(['3.104.0', '4.0.0'])('the quick agent as %s', (agentVersion) =>
  agentContract({ agentVersion }),
);
