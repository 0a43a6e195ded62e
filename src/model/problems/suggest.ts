const LONGEST_COMPARED = 200;
const MOST_LISTED = 8;

/** The known word that `word` most likely misspells. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  if (word.length > LONGEST_COMPARED) return undefined;
  let best: string | undefined;
  let limit = word.length < 5 ? 1 : word.length < 12 ? 2 : 3;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) > limit) continue;
    const distance = editDistance(word.toLowerCase(), candidate.toLowerCase());
    if (distance <= limit) [best, limit] = [candidate, distance - 1];
  }
  return best;
}

/** A hint for an unknown word: the near one, else what there is to choose from. */
export function suggest(word: string, known: Iterable<string>): string {
  const choices = [...known];
  const near = nearest(word, choices);
  if (near !== undefined) return `Did you mean "${near}"?`;
  return choices.length === 0 ? 'None is defined.' : `Choose from: ${shortList(choices)}.`;
}

/** "a, b, c and 5 more" */
export function shortList(items: readonly string[], most = MOST_LISTED): string {
  const shown = items.slice(0, most).join(', ');
  return items.length > most ? `${shown} and ${items.length - most} more` : shown;
}

/** Insertions, deletions, replacements and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (previous[j] ?? Infinity) + 1,
        (row[j - 1] ?? Infinity) + 1,
        (previous[j - 1] ?? Infinity) + (a[i - 1] === b[j - 1] ? 0 : 1),
        isSwap ? (older[j - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] ?? Infinity;
}
