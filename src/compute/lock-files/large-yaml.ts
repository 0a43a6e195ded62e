import { readYaml } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { mapIn, Unreadable } from './lock.js';

const PIECE_LENGTH = 100_000;

/**
 * Reads a generated map in pieces, cut between the entries that are indented by `indent`. One rare construct then
 * sends only its own piece to the slow reader, and the limits on a pipeline's size do not apply.
 */
export function readLargeYaml(text: string, indent: 0 | 2): ValueMap {
  const entryStart = new RegExp(`\\n {${indent}}(?=[^\\s#:\\]}-])`, 'g');
  const whole: ValueMap = {};
  let heading = '';
  for (let start = 0; start < text.length;) {
    entryStart.lastIndex = start + PIECE_LENGTH;
    const end = (entryStart.exec(text)?.index ?? text.length) + 1;
    const piece = heading + text.slice(start, end);
    const [document, another] = readYaml(piece);
    if (another || document?.duplicates[0])
      throw new Unreadable('it repeats a key, or holds several documents');
    join(whole, mapIn(document?.value, 'it'), indent > 0);
    heading = indent > 0 ? `${piece.match(/^[^\s#].*/gm)?.at(-1) ?? ''}\n` : '';
    start = end;
  }
  return whole;
}

function join(whole: ValueMap, piece: ValueMap, mayContinue: boolean): void {
  for (const [key, value] of Object.entries(piece)) {
    const known = Object.hasOwn(whole, key) ? whole[key] : undefined;
    if (known === undefined || (mayContinue && known === null)) whole[key] = value;
    else if (mayContinue && isMap(known) && isMap(value)) join(known, value, false);
    else throw new Unreadable(`"${key}" stands twice`);
  }
}
