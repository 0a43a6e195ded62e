const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export type Tone = keyof typeof CODES;

export function paint(text: string, tone: Tone): string {
  return `\x1b[${CODES[tone]}m${text}\x1b[0m`;
}

/** Colours diagnostics, and the rows of the decision log. */
export function highlight(text: string): string {
  return text
    .replace(/(?<=^|:\d+:\d+: )(error|warning)(?=: )/gm, (word) =>
      paint(word, word === 'error' ? 'red' : 'yellow'),
    )
    .replace(/(?<=^ {2})run(?= {3})/gm, (word) => paint(word, 'green'))
    .replace(/^ {2}skip {2}.*/gm, (row) => paint(row, 'dim'));
}
