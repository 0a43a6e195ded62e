import { YamlError } from './error.js';
import { readFast } from './fast-reader.js';
import { readFully, type YamlDocument } from './full-reader.js';
import { markdownFence, suspectSpace, withPlainSpaces } from './pasted.js';
import { mapStrings, sameValue } from './value.js';

export { YamlError, type YamlDocument };

/** The documents of a text that are not empty, read as the Buildkite agent reads them. Throws YamlError. */
export function readYaml(text: string): YamlDocument[] {
  try {
    return readDocuments(text);
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    throw markdownFence(text) ?? misreadSpace(text) ?? error;
  }
}

/** A no-break space or its like, if with plain spaces the text would mean something else, or be valid at last. */
export function misreadSpace(text: string): YamlError | undefined {
  const suspect = suspectSpace(text);
  const meant = suspect && valuesIfValid(withPlainSpaces(text));
  if (!meant) return undefined;
  const read = valuesIfValid(text);
  return read && sameValue(read, meant) ? undefined : suspect;
}

function readDocuments(text: string): YamlDocument[] {
  const value = readFast(text);
  if (value === undefined) return readFully(text);
  return value === null ? [] : [{ value, duplicates: [] }];
}

/** The kind of space within a string is left out of them. */
function valuesIfValid(text: string) {
  try {
    return readDocuments(text).map(({ value }) => mapStrings(value, withPlainSpaces));
  } catch (error) {
    if (error instanceof YamlError) return undefined;
    throw error;
  }
}
