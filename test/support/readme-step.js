import { parse } from 'yaml';
import { readFileSync } from 'node:fs';

/** The step that the README tells users to put first in their pipeline. */
export function readmeFirstStep() {
  const readme = readFileSync(new URL('../../README.md', import.meta.url), 'utf8');
  const blocks = [...readme.matchAll(/^( *)```ya?ml\n([^]*?)^\1```$/gm)].map(([, , text]) => parse(text));
  const step = blocks
    .map((block) => block.steps?.[0])
    .find((step) => /monofo-ts pipeline/.test(step?.command));
  if (!step) throw new Error('The README has no step that runs "monofo-ts pipeline"');
  return step;
}
