/**
 * What is wrong with a pattern, a variable's expansion, a step or another value, from code that does not know
 * where it was written. The caller does, and makes a Problem of it: the message goes on from the caller's words.
 */
export class InputError extends Error {
  constructor(
    message: string,
    /** The cure. */
    readonly hint?: string,
  ) {
    super(message);
  }
}
