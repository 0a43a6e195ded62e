import { readYaml } from '../../model/yaml/read.js';
import { entriesOf, type ValueMap } from '../../model/yaml/value.js';
import { mapIn, repeatedEntry, Unreadable } from './lock.js';

const PIECE_LENGTH = 100_000;

/**
 * Reads a generated map in pieces, cut between its entries, which are indented by `indent`. One rare construct then
 * sends only its own piece to the slow reader, and the limits on a pipeline's size do not apply.
 */
export function readLargeYaml(text: string, indent: 0 | 2): ValueMap {
  const entryStart = new RegExp(`\\n {${indent}}(?=[^\\s#:\\]}-])`, 'g');
  const whole: ValueMap = {};
  for (let start = 0, end; start < text.length; start = end) {
    entryStart.lastIndex = start + PIECE_LENGTH;
    end = (entryStart.exec(text)?.index ?? text.length) + 1;
    const [document, another] = readYaml(text.slice(start, end));
    if (another || document?.duplicates[0])
      throw new Unreadable('it repeats a key, or holds several documents');
    for (const [key, value] of entriesOf(mapIn(document?.value, 'it'))) {
      if (Object.hasOwn(whole, key)) throw repeatedEntry();
      whole[key] = value;
    }
  }
  return whole;
}
