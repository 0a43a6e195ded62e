/** A pattern with `\p{…}` takes a millisecond or so to compile, so most texts are better kept from it. */
export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}
