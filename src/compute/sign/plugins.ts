import { InputError } from '../../model/problems/input-error.js';
import { entriesOf, isMap, type Value } from '../../model/yaml/value.js';

export type Plugin = [source: string, config: Value];

/** A step's plugins in written order, whether they are a map or a list. Throws InputError. */
export function pluginsOf(written: Value): Plugin[] {
  if (isMap(written)) return entriesOf(written);
  if (!Array.isArray(written)) throw unreadable();
  return written.flatMap((item): Plugin[] => {
    if (typeof item === 'string') return [[item, null]];
    if (isMap(item)) return entriesOf(item);
    throw unreadable();
  });
}

function unreadable(): InputError {
  return new InputError('has plugins that cannot be read', 'Write a list of names, or of "name: settings".');
}

/** The repository that a plugin's short name stands for. */
export function repositoryOf(owner: string | undefined, name: string, ref: string | undefined): string {
  return `github.com/${owner ?? 'buildkite-plugins'}/${name}-buildkite-plugin${ref ? `#${ref}` : ''}`;
}
