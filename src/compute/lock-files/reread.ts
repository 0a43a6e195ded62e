/**
 * Gives a function that reads a file's entries, from their texts. It keeps those of the first file, since another
 * revision has nearly the same ones, in the same order. So what `read` gives must never be changed.
 */
export function rereading<T>(read: (text: string) => T): (texts: readonly string[]) => T[] {
  let first: { texts: readonly string[]; entries: T[] } | undefined;
  let indices: Map<string, number> | undefined;
  return (texts) => {
    if (!first) return (first = { texts, entries: texts.map(read) }).entries;
    const { texts: known, entries } = first;
    let next = 0;
    let wasNew = false;
    return texts.map((text) => {
      let index: number | undefined = known[next] === text ? next : next + 1;
      // One new or changed entry does not lose the place, and is not worth an index.
      if (known[index] !== text) index = wasNew ? (indices ??= indicesOf(known)).get(text) : undefined;
      wasNew = index === undefined;
      if (index === undefined) return read(text);
      next = index + 1;
      return entries[index] as T;
    });
  };
}

function indicesOf(texts: readonly string[]): Map<string, number> {
  const indices = new Map<string, number>();
  texts.forEach((text, index) => indices.set(text, index));
  return indices;
}
