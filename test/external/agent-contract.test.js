import { agentContract } from '../support/agent-contract/index.js';
import { realAgents } from '../support/buildkite/index.js';

describe.each(realAgents())('agent $version', (realAgent) => agentContract({ realAgent }));
