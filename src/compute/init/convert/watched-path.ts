import { escapeGlob } from '../../../model/paths/glob.js';
import { anchored } from './unit.js';

/** Our pattern for a `path` or `skip_path` of monorepo-diff: a glob if it has a `*`, else the start of a path. */
export function fromWatchedPath(path: string): string {
  if (path === '') return '**';
  return path.includes('*') ? fromGlob(path) : fromPrefix(escapeGlob(path));
}

/** `services/api` is also the start of `services/api-client/index.js`. */
function fromPrefix(prefix: string): string {
  return prefix.endsWith('/') ? prefix : `${anchored(prefix)}{*,*/**}`;
}

function fromGlob(path: string): string {
  const glob = path.replace(/[()]|^!/g, '\\$&');
  if (!glob.endsWith('/**')) return anchored(glob);
  // To the plugin, `a/*/**` also matches the files `a/*`. A plain path means both to us.
  const folder = anchored(glob.slice(0, -'/**'.length));
  return /[*?[{]/.test(folder) ? `${folder}{,/**}` : folder;
}
