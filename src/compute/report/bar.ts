/** A bar of so many characters. It is empty only for nothing, and full only for all. */
export function barOf(part: number, whole: number, width: number): string {
  const exact = part === 0 ? 0 : part === whole ? width : undefined;
  const filled = exact ?? Math.min(width - 1, Math.max(1, Math.round((width * part) / whole)));
  return '█'.repeat(filled) + '░'.repeat(width - filled);
}
