import { parseAllDocuments } from 'yaml';
import { Refusal } from '../refusal.js';
import { envStrings } from '../schedule/command.js';

// The agent's parser reads `0755` as octal and `1_000` as a number.
const goInteger = {
  tag: 'tag:yaml.org,2002:int',
  default: true,
  test: /^(0[0-7]+|[1-9]\d*_[\d_]*)$/,
  resolve: (text) => parseInt(text.replaceAll('_', ''), text.startsWith('0') ? 8 : 10),
};

/** Each YAML or JSON document in the text, as `{steps, env?, …}`. */
export function parsePipelines(text) {
  const options = { merge: true, uniqueKeys: false, customTags: (tags) => [goInteger, ...tags] };
  return parseAllDocuments(text, options).map((document) => {
    if (document.errors.length > 0)
      throw new Refusal(`pipeline parsing failed: ${document.errors[0].message}`);
    const value = document.toJS({ maxAliasCount: -1 });
    if (Array.isArray(value)) return { steps: value };
    if (value === null || typeof value !== 'object') throw new Refusal('a pipeline is a map or a list');
    return { ...value, ...(value.env && { env: envStrings(value.env) }), steps: value.steps ?? [] };
  });
}
