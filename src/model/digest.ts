import { createHash } from 'node:crypto';

export function sha256(parts: readonly string[]): string {
  return createHash('sha256').update(parts.join('\0')).digest('hex');
}
