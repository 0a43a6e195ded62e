import { barOf } from '../compute/report/bar.js';
import type { Env } from '../model/pipeline/expand.js';

const BAR_WIDTH = 20;
const REDRAW_MS = 80;
const CLEAR_LINE = '\r\x1b[K';

/** Does some work behind a progress bar, where stderr is a person's terminal. The bar leaves no trace. */
export async function withProgress<T>(
  label: string,
  env: Env,
  work: (onProgress: (done: number, total: number) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || env.TERM === 'dumb' || env.BUILDKITE === 'true') return work(() => undefined);
  // A line that wraps could not be cleared.
  const draw = (text: string) => stderr.write(CLEAR_LINE + text.slice(0, (stderr.columns || 80) - 1));
  let drawn = 0;
  draw(label);
  try {
    return await work((done, total) => {
      if (Date.now() - drawn < REDRAW_MS) return;
      drawn = Date.now();
      draw(`${label} ${barOf(done, total, BAR_WIDTH)} ${done}/${total}`);
    });
  } finally {
    draw('');
  }
}
