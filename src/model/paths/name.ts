import { isUtf8 } from 'node:buffer';

/** A name that is not UTF-8 is read as Latin-1, which loses nothing. */
export function nameOf(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
