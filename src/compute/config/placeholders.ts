import { posix } from 'node:path';
import { escapeGlob } from '../../model/paths/glob.js';
import { escapeExpansion } from '../../model/pipeline/expand.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { mapStrings, type ValueMap, type ValuePath } from '../../model/yaml/value.js';
import type { Instance } from './component.js';
import type { ComponentDocument } from './document.js';

// Wide enough to catch a misspelt one, which would otherwise reach the shell.
const PLACEHOLDER = /(\$*)(\{\{\s*(each\b[^{}]*?)\s*\}\})/gi;
const PLAIN_WORD = /^[\p{L}\p{M}\p{N}_@%+=:,./-]+$/u;
const COMMAND_FIELDS = ['command', 'commands', 'script'];
const EXPANDED_BY_AGENT = ['produces', 'expects', 'excluded_steps', 'excluded_env'];
// A step's own key or dependency, in a group or a nested form too; not a plugin's setting of that name.
const STEP_KEY =
  /^(steps|\w+ excluded_steps)( \d+ steps)? \d+ ((commands?|script|wait(er)?|block|input|trigger) )?(key|id|identifier|depends_on( \d+)?( step)?)$/;

/** A template's values with `{{each.…}}` replaced, each in the form that keeps it plain text where it stands. */
export function fillPlaceholders(
  { source, root, sectionName }: ComponentDocument,
  { dir, package: packageName }: Instance,
  problems: Problem[],
): ValueMap {
  const values = new Map([
    ['each.dir', dir],
    ['each.name', posix.basename(dir)],
    ['each.package', packageName],
  ]);
  const fill = (text: string, path: ValuePath) =>
    text.replace(PLACEHOLDER, (whole, dollars: string, placeholder: string, name: string) => {
      const refuse = (message: string, hint: string) => {
        problems.push(errorAt({ source, path }, message, hint));
        return whole;
      };
      const value = values.get(name);
      if (!values.has(name))
        return refuse(`Unknown placeholder ${placeholder}`, suggest(name, values.keys()));
      if (value === undefined)
        return refuse(`${dir} has no package name`, 'Give it a package.json with a "name".');
      if (dollars.length % 2 === 1)
        return refuse(`The agent would read $${placeholder} as a variable`, 'Remove the "$".');
      if (isCommand(path) && !PLAIN_WORD.test(value)) {
        return refuse(
          `A shell would not take ${JSON.stringify(value)} as one plain word`,
          `Pass it through the step's env (EACH: "${placeholder}"), and write "$$EACH" in the command.`,
        );
      }
      return dollars + asTextAt(path, sectionName, value);
    });
  return mapStrings(root, (text, path) => (text.includes('{{') ? fill(text, path) : text)) as ValueMap;
}

/** Text in the few characters that Buildkite allows in a step key: `@acme/ui` is `acme-ui`. */
export function asKey(text: string): string {
  return text
    .replace(/\P{ASCII}/gu, (character) => `_${character.codePointAt(0)?.toString(16) ?? ''}`)
    .replace(/^@/, '')
    .replace(/[^\w:-]/g, '-');
}

function isCommand(path: ValuePath): boolean {
  return COMMAND_FIELDS.includes(path.findLast((segment) => typeof segment === 'string') ?? '');
}

function asTextAt(path: ValuePath, sectionName: string, value: string): string {
  if (STEP_KEY.test(path.join(' '))) return asKey(value);
  if (path[0] !== sectionName || EXPANDED_BY_AGENT.includes(String(path[1]))) return escapeExpansion(value);
  return path[1] === 'matches' ? escapeGlob(value) : value;
}
