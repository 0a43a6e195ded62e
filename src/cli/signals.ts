import { constants } from 'node:os';
import { ProgramFailed } from './command.js';

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

/** Turns the signals that would end us at once into a failure, with the status that a shell would report. */
export function onInterruption(fail: (error: Error) => void): void {
  for (const signal of SIGNALS) {
    process.once(signal, () =>
      fail(new ProgramFailed(`monofo-ts was stopped by ${signal}`, 128 + constants.signals[signal])),
    );
  }
}
