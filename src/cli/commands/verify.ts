import { type RunReason, verifyJob } from '../../compute/sign/hmac-verify.js';
import { verifyingKeys } from '../../compute/sign/jwks.js';
import { verifyPipeline } from '../../compute/sign/jws.js';
import { sharedKeyOf } from '../../gather/shared-key.js';
import { type Command, WrongCall } from '../command.js';
import { givenKeySet, givenPipeline } from '../signing-inputs.js';

const RUN_REASONS: Record<RunReason, string> = {
  signed: "This job's signature matches.",
  empty: 'This job has no command and no plugins, so it needs no signature.',
  upload: 'This job only uploads a pipeline, so it needs no signature.',
};

export const run: Command = async (call) => {
  const { services, terminal, operands } = call;
  const native = givenKeySet(call);
  if (native) {
    const keys = verifyingKeys(native.keySet);
    const { pipeline, source } = await givenPipeline(call);
    const count = verifyPipeline(pipeline, native.repository, keys, source);
    terminal.say(`Every command step in ${source.file} matches its signature (${count} in all).`);
  } else if (operands.length > 0) {
    throw new WrongCall('To check a file, verify needs --jwks-file. Without it, it checks the running job.');
  } else {
    terminal.say(RUN_REASONS[verifyJob(services.env, await sharedKeyOf(services))]);
  }
};
