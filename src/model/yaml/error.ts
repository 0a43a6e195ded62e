export class YamlError extends Error {
  constructor(
    message: string,
    readonly offset: number,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export const QUOTE_IT = 'If this is text, put it in quotes.';
