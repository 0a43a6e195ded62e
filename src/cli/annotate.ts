import { describeBase } from '../compute/report/decisions.js';
import type { Analysis } from '../gather/analyse.js';
import type { Call } from './command.js';

export function annotateBuild({ choice }: Analysis, { host }: Call): Promise<void> {
  host.trace(describeBase(choice));
  return Promise.resolve();
}
