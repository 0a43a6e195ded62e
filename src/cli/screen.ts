import type { Screen } from '../compute/report/page.js';
import type { Call } from './command.js';

/** Prose is hard to read in longer lines. */
const WIDEST = 120;

export function screenOf({ terminal, switches }: Call): Screen {
  return {
    width: Math.min(terminal.width, WIDEST),
    hasColour: terminal.hasColour('stdout'),
    showsAll: switches.has('all'),
  };
}
