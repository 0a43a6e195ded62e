import { isMap, type ValueMap } from './value.js';

/** For text that another program wrote: undefined unless it is a JSON object. */
export function parseJsonMap(text: string): ValueMap | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return isMap(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
