import { readFast } from './fast-reader.js';
import { readFully, type YamlDocument } from './full-reader.js';

export { YamlError } from './error.js';
export type { YamlDocument };

/** The documents of a text that are not empty, read as the Buildkite agent reads them. Throws YamlError. */
export function readYaml(text: string): YamlDocument[] {
  const value = readFast(text);
  if (value === undefined) return readFully(text);
  return value === null ? [] : [{ value, duplicates: [] }];
}
