import { cryptoModule } from './packages.cjs';

let crypto: ReturnType<typeof cryptoModule> | undefined;

export function sha256(parts: readonly string[]): string {
  const text = parts.join('\0');
  crypto ??= cryptoModule();
  // Node 20.12 added `hash`, which is twice as fast on short texts.
  const { hash } = crypto as Partial<typeof crypto>;
  return hash ? hash('sha256', text) : crypto.createHash('sha256').update(text).digest('hex');
}
