import { generateKeyPairSync } from 'node:crypto';

const KINDS = {
  EdDSA: ['ed25519'],
  ES512: ['ec', { namedCurve: 'P-521' }],
  PS512: ['rsa', { modulusLength: 2048 }],
};

/** A new pair, as `{private, public}` JSON Web Keys. */
export function keyPair(alg, kid = `${alg}-key`) {
  const { privateKey, publicKey } = generateKeyPairSync(...KINDS[alg]);
  const jwk = (key) => ({ ...key.export({ format: 'jwk' }), alg, kid });
  return { private: jwk(privateKey), public: jwk(publicKey) };
}

export const keySet = (...keys) => JSON.stringify({ keys });
