import { isUtf8 } from 'node:buffer';

/** Text from UTF-8 or UTF-16 bytes, without a byte-order mark. `exact` is false if bytes were replaced. */
export function decodeText(bytes: Buffer): { text: string; exact: boolean } {
  const encoding = utf16Encoding(bytes);
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : bytes.toString('utf8');
  return {
    text: normaliseText(text),
    exact: encoding ? !text.includes('\uFFFD') && !text.includes('\0') : isUtf8(bytes),
  };
}

/** Without a byte-order mark, and with one kind of line break. */
export function normaliseText(text: string): string {
  const unmarked = text.replace(/^\uFEFF+/, '');
  return unmarked.includes('\r') ? unmarked.replace(/\r\n?/g, '\n') : unmarked;
}

// Without a mark, YAML tells UTF-16 by the zero byte beside its first, ASCII, character.
function utf16Encoding([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return undefined;
}
