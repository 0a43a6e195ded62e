import { fileURLToPath } from 'node:url';
import { monofo } from '../support/cli.js';
import { createRepo } from '../support/repo.js';

export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url));

/** Runs a command as for these changes on a feature branch, with a base build. */
export function after(cwd, changed, args, env) {
  const flags = ['--changed-files', '-', '--base-build', 'b1', '--branch', 'feature'];
  return monofo([...args, ...flags], { cwd, env, input: changed.join('\0') + '\0' });
}

/** From `{name: {…the section, steps}}`. Without steps, a component has one whose key is its name. */
function componentFiles(components) {
  return Object.fromEntries(
    Object.entries(components).map(
      ([name, { steps = [{ key: name, command: 'true' }], env, ...monorepo }]) => [
        `.buildkite/pipeline.${name}.yml`,
        { monorepo, ...(env && { env }), steps },
      ],
    ),
  );
}

export function repoOf(components, files) {
  return createRepo({ ...componentFiles(components), ...files });
}

/** A name that means something to a terminal, a shell, HTML, Markdown, Mermaid and DOT. */
export const AWKWARD = 'a"] <b>&amp;`$(x)`\\ *y* |\x1b[2J\n\n# z';

/** The text with each run of white space as one space, so that wrapping does not matter. */
export const flat = (text) => text.replace(/\s+/g, ' ');
