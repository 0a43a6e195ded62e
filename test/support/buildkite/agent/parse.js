import { isMap, parseAllDocuments, visit } from 'yaml';
import { Refusal } from '../refusal.js';
import { envStrings } from '../schedule/command.js';

// The agent's parser reads `0755` as octal, and `0b11` and `1_000` as numbers.
const goInteger = {
  tag: 'tag:yaml.org,2002:int',
  default: true,
  test: /^(0[0-7]+|0b[01]+|[1-9]\d*_[\d_]*)$/,
  resolve: (text) => Number(text.replaceAll('_', '').replace(/^0(?=\d)/, '0o')),
};

/** In `env`, Go writes large and small floats with an exponent. */
function spellFloats(_, { key, value: env }) {
  if (key?.value !== 'env' || !isMap(env)) return;
  for (const { value: scalar } of env.items) {
    if (typeof scalar?.value !== 'number' || !/^[^x]*[.e]/i.test(scalar.source)) continue;
    const [digits, sign, exponent] = scalar.value.toExponential().split(/e([-+])/);
    if (exponent > (sign === '+' ? 5 : 4)) scalar.value = `${digits}e${sign}${exponent.padStart(2, '0')}`;
  }
}

/** Each YAML or JSON document in the text, as `{steps, env?, …}`. */
export function parsePipelines(text) {
  const options = { merge: true, uniqueKeys: false, customTags: (tags) => [goInteger, ...tags] };
  return parseAllDocuments(text, options).map((document) => {
    if (document.errors.length > 0)
      throw new Refusal(`pipeline parsing failed: ${document.errors[0].message}`);
    visit(document, { Pair: spellFloats });
    const value = document.toJS({ maxAliasCount: -1 });
    if (Array.isArray(value)) return { steps: value };
    if (value === null || typeof value !== 'object') throw new Refusal('a pipeline is a map or a list');
    if (Array.isArray(value.env)) throw new Refusal('pipeline parsing failed: env is a list');
    return { ...value, ...(value.env && { env: envStrings(value.env) }), steps: value.steps ?? [] };
  });
}
