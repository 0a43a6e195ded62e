import { decodeText } from '../../model/yaml/decode.js';
import { type LockReader, type Manifests, Unreadable } from './lock.js';
import { Resolutions } from './resolutions.js';

const LARGEST_MB = 64;

/** What a lock file resolves, or why it counts as a whole. */
export async function readResolutions(
  bytes: Buffer,
  reader: LockReader,
  manifests: Manifests,
): Promise<Resolutions | string> {
  if (bytes.length > LARGEST_MB * 2 ** 20) return `it is larger than ${LARGEST_MB} MB`;
  const { text } = decodeText(bytes);
  try {
    const lock = await reader(text, manifests);
    if (lock.local.size === 0) return 'it lists no package of the workspace';
    return new Resolutions(
      lock,
      manifests.packages.map(({ dir }) => dir),
    );
  } catch (error) {
    if (/^<{7} /m.test(text)) return 'it holds a merge conflict';
    // A parser's message may quote the text, where a registry's address can hold a token.
    return error instanceof Unreadable
      ? error.message.replace(/\/\/[^/\s]*@/g, '//')
      : 'its syntax is broken';
  }
}
