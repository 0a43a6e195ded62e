import { YamlError } from './error.js';
import { type OffsetTable, readFully } from './full-reader.js';
import type { Value, ValuePath } from './value.js';

/**
 * Finds values in a text by their path. Reading keeps no positions, so that only a file with
 * something to report pays for them. A path that leads nowhere gives the last value on the way.
 */
export function offsetFinder(text: string): (path: ValuePath, onKey: boolean) => number {
  const table: OffsetTable = new Map();
  const root = firstCollection(text, table);
  return (path, onKey) => {
    let value = root;
    let offset = table.get(root)?.values().next().value?.key ?? 0;
    for (const segment of path) {
      const found = table.get(value)?.get(segment);
      if (!found) break;
      offset = onKey ? found.key : found.value;
      value = (value as Record<string | number, Value>)[segment] ?? null;
    }
    return offset;
  };
}

function firstCollection(text: string, table: OffsetTable): Value {
  try {
    return readFully(text, table).find(({ value }) => table.has(value))?.value ?? null;
  } catch (error) {
    if (error instanceof YamlError) return null;
    throw error;
  }
}
