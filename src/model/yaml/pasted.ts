import { YamlError } from './error.js';

// What comes along, often unseen, with YAML that is copied from a web page or a chat.

const ODD_SPACES = '\\u00A0\\u2000-\\u200A\\u202F\\u3000';
const ODD_SPACE = new RegExp(`[${ODD_SPACES}]`, 'g');
/** In the indentation, after a dash, a colon, a comma or a bracket, before a comment, or at the end of a line. */
const ODD_SPACE_IN_SYNTAX = new RegExp(
  `[${ODD_SPACES}](?:(?<=(?:^|[-:,[{]) {0,200}.)|(?= {0,200}(?:#|$)))`,
  'm',
);
const FENCE = /^(?:```|~~~)/m;

export function withPlainSpaces(text: string): string {
  return text.replace(ODD_SPACE, ' ');
}

/** The first that stands where YAML may have needed a plain space. It does no harm inside quotes or a script. */
export function suspectSpace(text: string): YamlError | undefined {
  const found = ODD_SPACE_IN_SYNTAX.exec(text);
  if (!found) return undefined;
  const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
  const name = ['00A0', '2007', '202F'].includes(code) ? 'a no-break space' : 'an unusual space';
  return new YamlError(
    `There is ${name} (U+${code}), which YAML reads as text`,
    found.index,
    'Replace each one in the file with a plain space.',
  );
}

export function markdownFence(text: string): YamlError | undefined {
  const found = FENCE.exec(text);
  if (!found) return undefined;
  return new YamlError('A Markdown code fence is not YAML', found.index, `Remove each ${found[0]} line.`);
}
