import {
  constants,
  createPrivateKey,
  createPublicKey,
  type JsonWebKeyInput,
  type KeyObject,
  sign,
  verify,
} from 'node:crypto';
import { failure } from '../../model/problems/diagnostic.js';
import type { Source } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { parseJsonMap } from '../../model/yaml/json.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';

// No message here quotes the file, nor what Node says of it: it may hold a private key.

const ALGORITHMS = {
  EdDSA: {
    needs: 'an Ed25519 key',
    fits: (key: KeyObject) => key.asymmetricKeyType === 'ed25519',
    digest: null,
    options: {},
  },
  ES512: {
    needs: 'a P-521 key',
    fits: (key: KeyObject) => key.asymmetricKeyDetails?.namedCurve === 'secp521r1',
    digest: 'sha512',
    options: { dsaEncoding: 'ieee-p1363' },
  },
  PS512: {
    needs: 'an RSA key of 2,048 bits or more',
    fits: (key: KeyObject) => (key.asymmetricKeyDetails?.modulusLength ?? 0) >= 2048,
    digest: 'sha512',
    options: { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 64 },
  },
} as const;
const KEYGEN = '"buildkite-agent tool keygen" makes a pair of key sets.';

export interface Key {
  id: string;
  algorithm: keyof typeof ALGORITHMS;
  object: KeyObject;
}

/** The private key with this id, or else the set's only one. Throws MonofoError. */
export function signingKey(source: Source, id: string | undefined): Key {
  const keys = keysIn(source);
  const ids = keys.flatMap(({ kid }) => (typeof kid === 'string' ? [kid] : []));
  if (id === undefined && keys.length > 1) {
    throw failure(
      `${source.file} holds ${keys.length} keys`,
      `Choose with --jwks-key-id: ${ids.join(', ')}.`,
    );
  }
  const jwk = keys.find(({ kid }) => id === undefined || kid === id);
  if (!jwk) throw failure(`${source.file} has no key "${id ?? ''}"`, suggest(id ?? '', ids));
  if (jwk.d === undefined) throw failure(`The key in ${source.file} is public`, 'Sign with the private set.');
  return readKey(jwk, source, createPrivateKey);
}

/** The keys that a signature can name. Throws MonofoError. */
export function verifyingKeys(source: Source): Key[] {
  const keys = keysIn(source).filter(({ use = 'sig', alg }) => use === 'sig' && isAlgorithm(alg));
  if (keys.length > 0) return keys.map((jwk) => readKey(jwk, source, createPublicKey));
  throw failure(`${source.file} has no key for signatures whose "alg" is EdDSA, ES512 or PS512`, KEYGEN);
}

export function signBytes(bytes: Buffer, { algorithm, object }: Key): Buffer {
  const { digest, options } = ALGORITHMS[algorithm];
  return sign(digest, bytes, { key: object, ...options });
}

export function verifyBytes(bytes: Buffer, signature: Buffer, { algorithm, object }: Key): boolean {
  const { digest, options } = ALGORITHMS[algorithm];
  return verify(digest, bytes, { key: object, ...options }, signature);
}

function keysIn({ file, text }: Source): ValueMap[] {
  const set = parseJsonMap(text);
  const keys = set && 'kty' in set ? [set] : set?.keys;
  if (Array.isArray(keys) && keys.length > 0 && keys.every(isMap)) return keys;
  throw failure(`${file} is not a JSON Web Key Set with a key in it`, KEYGEN);
}

function isAlgorithm(name: unknown): name is Key['algorithm'] {
  return typeof name === 'string' && Object.hasOwn(ALGORITHMS, name);
}

function readKey(jwk: ValueMap, { file }: Source, create: (input: JsonWebKeyInput) => KeyObject): Key {
  const { kid: id, alg: algorithm } = jwk;
  if (typeof id !== 'string' || id === '') {
    throw failure(`A key in ${file} has no "kid"`, 'Give it one: a signature names its key by it.');
  }
  const subject = `The key ${JSON.stringify(id)} in ${file}`;
  if (!isAlgorithm(algorithm)) throw failure(`${subject} needs an "alg" of EdDSA, ES512 or PS512`, KEYGEN);
  const { fits, needs } = ALGORITHMS[algorithm];
  try {
    const object = create({ key: jwk, format: 'jwk' });
    if (fits(object)) return { id, algorithm, object };
  } catch {
    throw failure(`${subject} is damaged or incomplete`, KEYGEN);
  }
  throw failure(`${subject} does not fit ${algorithm}, which takes ${needs}`, KEYGEN);
}
