import type { Pipeline } from '../../model/pipeline/pipeline.js';
import { withFields } from '../../model/pipeline/step.js';
import { failure } from '../../model/problems/diagnostic.js';
import { InputError } from '../../model/problems/input-error.js';
import type { Source } from '../../model/problems/problem.js';
import { parseJsonMap } from '../../model/yaml/json.js';
import { isMap, textOf, type ValueMap } from '../../model/yaml/value.js';
import { canonicalJson, JCS } from './canonical-json.js';
import { changeEachStep } from './each-step.js';
import { type Key, signBytes, verifyBytes } from './jwks.js';
import { isSignable, signedValues, type SigningContext } from './jws-fields.js';

// Buildkite's native format: on each command step, a JWS whose payload is left out and rebuilt from the step.

/** Throws MonofoError. */
export function signWithKey(expanded: Pipeline, repository: string, key: Key, source?: Source): Pipeline {
  const context = signingContextOf(expanded, repository, source);
  const header = base64url(JSON.stringify({ alg: key.algorithm, kid: key.id }));
  return changeEachStep(expanded, source, (step) => {
    if (!isSignable(step)) return step;
    const values = signedValues(step, context);
    const signature = signBytes(signingInput(header, key, values), key).toString('base64url');
    const fields = Object.keys(values).sort();
    return withFields(step, {
      signature: { algorithm: key.algorithm, signed_fields: fields, value: `${header}..${signature}` },
    });
  });
}

/** How many command steps there are. Throws MonofoError unless one of the keys signed each as it stands. */
export function verifyPipeline(signed: Pipeline, repository: string, keys: Key[], source?: Source): number {
  const context = signingContextOf(signed, repository, source);
  let count = 0;
  changeEachStep(signed, source, (step) => {
    if (!isSignable(step)) return step;
    verifyStep(step, signedValues(step, context), keys);
    count++;
    return step;
  });
  return count;
}

function verifyStep({ signature: written }: ValueMap, values: ValueMap, keys: Key[]): void {
  if (!isMap(written)) throw new InputError('has no signature');
  const [, header = '', encoded = ''] = /^([\w-]+)\.\.([\w-]+)$/.exec(textOf(written.value) ?? '') ?? [];
  const { alg, kid, crit, b64 } = parseJsonMap(Buffer.from(header, 'base64url').toString()) ?? {};
  const signature = Buffer.from(encoded, 'base64url');
  const isPlain = crit === undefined && b64 === undefined && signature.toString('base64url') === encoded;
  if (
    !isPlain ||
    typeof alg !== 'string' ||
    alg !== written.algorithm ||
    !Array.isArray(written.signed_fields)
  ) {
    throw new InputError('has a signature that cannot be read');
  }

  const [claimed, present] = [written.signed_fields.map((field) => textOf(field) ?? ''), Object.keys(values)];
  const unsigned = present.find((field) => !claimed.includes(field));
  if (unsigned !== undefined)
    throw new InputError(`has a signature that leaves out ${JSON.stringify(unsigned)}`);
  const missing = claimed.find((field) => !present.includes(field));
  if (missing !== undefined)
    throw new InputError(`was signed with ${JSON.stringify(missing)}, which is gone`);

  const named = keys.filter(({ id, algorithm }) => id === kid && algorithm === alg);
  if (named.length === 0) {
    throw new InputError(`was signed with a key that is not in the set: ${JSON.stringify({ alg, kid })}`);
  }
  if (!named.some((key) => verifyBytes(signingInput(header, key, values), signature, key))) {
    throw new InputError(
      'does not match its signature',
      "The step or the pipeline's env changed after signing, or it was signed for another repository.",
    );
  }
}

function signingContextOf(
  pipeline: Pipeline,
  repository: string,
  source: Source | undefined,
): SigningContext {
  // Buildkite gives them to each job, where a signature that lacks them fails.
  if (Object.keys(pipeline.secrets ?? []).length > 0) {
    const place = source && { source, path: ['secrets'], onKey: true };
    throw failure("A signature does not cover the pipeline's own secrets", 'Move them to the steps.', place);
  }
  return { repository, env: pipeline.env ?? {} };
}

function signingInput(header: string, { algorithm }: Key, values: ValueMap): Buffer {
  return Buffer.from(`${header}.${base64url(canonicalJson({ alg: algorithm, values }, JCS))}`);
}

function base64url(text: string): string {
  return Buffer.from(text).toString('base64url');
}
