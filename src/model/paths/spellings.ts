/** Beyond so many spellings, only those that use one form throughout are kept. */
const MAX_SPELLINGS = 32;

/**
 * A glob, and the others that look the same. Unicode can write `é` as one character (NFC) or as two (NFD),
 * and git keeps whichever a name was made with, folder by folder.
 */
export function spellingsOf(glob: string): string[] {
  if (!/[^\0-\x7f]/.test(glob)) return [glob];
  // Between brackets, the two characters would be two choices.
  const spell = (text: string, form: string) =>
    text.replace(/(\[[^\]]*\])|[^[]+/g, (part, brackets?: string) => brackets ?? part.normalize(form));
  const formsOf = (text: string) => [...new Set([text, spell(text, 'NFC'), spell(text, 'NFD')])];
  let spellings = [''];
  for (const name of glob.split(/(?=\/)/)) {
    spellings = spellings.flatMap((start) => formsOf(name).map((form) => start + form));
    if (spellings.length > MAX_SPELLINGS) return formsOf(glob);
  }
  return spellings;
}
