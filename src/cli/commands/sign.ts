import { signWithSecret } from '../../compute/sign/hmac-sign.js';
import { signingKey } from '../../compute/sign/jwks.js';
import { signWithKey } from '../../compute/sign/jws.js';
import { sharedKeyOf } from '../../gather/shared-key.js';
import { type Pipeline, stringify } from '../../model/pipeline/pipeline.js';
import { warning } from '../../model/problems/problem.js';
import type { Call, Command } from '../command.js';
import { givenKeySet, givenPipeline } from '../signing-inputs.js';

// As JSON, because the agent rewrites some of YAML's plain values, such as dates, after we have signed them.
export const run: Command = async (call) => call.terminal.result(stringify(await signed(call), 'json'));

async function signed(call: Call): Promise<Pipeline> {
  const native = givenKeySet(call);
  const { pipeline, source } = await givenPipeline(call);
  if (native) {
    const key = signingKey(native.keySet, call.values.get('jwks-key-id'));
    return signWithKey(pipeline, native.repository, key, source);
  }
  const key = await sharedKeyOf(call.services);
  if (key.buildId === '') {
    call.terminal.warn([
      warning('BUILDKITE_BUILD_ID is not set', 'These signatures will pass in no build: each covers its id.'),
    ]);
  }
  return signWithSecret(pipeline, key, source);
}
