import { delimiter, dirname } from 'node:path';
import { tempDir } from './cleanup.js';
import { closedEndpoint } from './loopback.js';

/** All that a child process inherits: nothing of the user's set-up, and no way out of this machine. */
export const minimalEnv = Object.freeze({
  PATH: [dirname(process.execPath), process.env.PATH].join(delimiter),
  HOME: tempDir('home'),
  GIT_CONFIG_NOSYSTEM: '1',
  BUILDKITE_REST_API_ENDPOINT: closedEndpoint,
  BUILDKITE_AGENT_ENDPOINT: closedEndpoint,
  // Covers every service; AWS_ENDPOINT_URL_DYNAMODB and its like win over it.
  AWS_ENDPOINT_URL: closedEndpoint,
  AWS_ACCESS_KEY_ID: 'dummyAccessKeyId',
  AWS_SECRET_ACCESS_KEY: 'dummySecretAccessKey',
  AWS_EC2_METADATA_DISABLED: 'true',
});
