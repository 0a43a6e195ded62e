import { posix } from 'node:path';
import { sha256 } from '../../model/digest.js';
import { groupBy } from '../../model/graph/multimap.js';
import { ROOT } from '../workspaces/workspace.js';

const LONGEST_ID = 60;
const DIGEST_LENGTH = 8;
/** Buildkite refuses a key that could be a step's own id. */
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Text in the few characters that Buildkite allows in a step key: `@acme/ui` is `acme-ui`. */
export function asKey(text: string): string {
  return text
    .replace(/\P{ASCII}/gu, (character) => `_${character.codePointAt(0)?.toString(16) ?? ''}`)
    .replace(/^@/, '')
    .replace(/[^\w:-]/g, '-');
}

export function folderName(dir: string): string {
  return dir === ROOT ? 'root' : posix.basename(dir);
}

/**
 * An id for each folder: its name, with as many of the folders above it as tell it from its namesakes.
 * Where that is too long, or still no different, a digest of the path ends it.
 */
export function idsOf(dirs: readonly string[]): Map<string, string> {
  const ids = new Map<string, string>(dirs.includes(ROOT) ? [[ROOT, 'root']] : []);
  const taken = new Set(ids.values());
  let open = dirs.filter((dir) => dir !== ROOT);
  for (let depth = 1; open.length > 0; depth++) {
    const byId = groupBy(open, (dir) => asKey(dir.split('/').slice(-depth).join('/')));
    open = [];
    for (const [id, sharers] of byId) {
      const isUnique = sharers.length === 1 && !taken.has(id);
      const isWhole = (dir: string) => dir.split('/').length <= depth;
      const whole = sharers.filter(isWhole);
      for (const dir of sharers) {
        if (!isUnique && !isWhole(dir)) {
          open.push(dir);
          continue;
        }
        const isFree = whole.length <= 1 && !taken.has(id) && id.length <= LONGEST_ID && !UUID.test(id);
        const chosen = isFree && id !== '' ? id : withDigest(id, dir);
        ids.set(dir, chosen);
        taken.add(chosen);
      }
    }
  }
  return ids;
}

function withDigest(id: string, dir: string): string {
  const digest = sha256([dir]).slice(0, DIGEST_LENGTH);
  return `${id.slice(-(LONGEST_ID - DIGEST_LENGTH - 1))}-${digest}`;
}
