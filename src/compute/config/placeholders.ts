import { escapeGlob } from '../../model/paths/glob.js';
import { escapeExpansion } from '../../model/pipeline/expand.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import {
  entriesOf,
  isMap,
  mapOf,
  type Value,
  type ValueMap,
  type ValuePath,
} from '../../model/yaml/value.js';
import type { Instance } from './component.js';
import type { ComponentDocument } from './document.js';
import { asKey, folderName } from './instance-ids.js';

// Wide enough to catch a misspelt one, which would otherwise reach the shell.
const PLACEHOLDER = /(\$*)(\{\{\s*((each|dependency)\b[^{}]*?)\s*\}\})/gi;
const OF_DEPENDENCY = /\{\{\s*dependency\b/i;
const FIELDS = ['dir', 'name', 'id', 'package'];
const PLAIN_WORD = /^[\p{L}\p{M}\p{N}_@%+=:,./-]+$/u;
const COMMAND_FIELDS = ['command', 'commands', 'script'];
const EXPANDED_BY_AGENT = ['produces', 'expects', 'excluded_steps', 'excluded_env'];
// A step's own key or dependency, in a group or a nested form too; not a plugin's setting of that name.
const STEP_KEY =
  /^(steps|\w+ excluded_steps)( \d+ steps)? \d+ ((commands?|script|wait(er)?|block|input|trigger) )?(key|id|identifier|depends_on( \d+)?( step)?)$/;

/**
 * A template's values with `{{each.…}}` replaced, and each entry that holds `{{dependency.…}}` repeated.
 * `dependencies` is undefined for a plain folder.
 */
export function fillPlaceholders(
  template: ComponentDocument,
  each: Instance,
  dependencies: readonly Instance[] | undefined,
  problems: Problem[],
): ValueMap {
  const { root, source, sectionName } = template;
  const fill = (value: Value, path: ValuePath, dependency?: Instance): Value => {
    if (typeof value === 'string')
      return value.includes('{{') ? fillText(value, path, template, { each, dependency }, problems) : value;
    if (Array.isArray(value)) return value.map((item, index) => fill(item, [...path, index], dependency));
    if (!isMap(value)) return value;
    return mapOf(
      entriesOf(value).flatMap(([key, item]): [string, Value][] => {
        const below = [...path, key];
        if (!takesDependencies(below, sectionName) || !mentionsDependency(item))
          return [[fill(key, below, dependency) as string, fill(item, below, dependency)]];
        const entries = repeat(item, below);
        // `depends_on: []` would free the step from every wait.
        return entries.length === 0 ? [] : [[key, entries]];
      }),
    );
  };
  const repeat = (list: Value, path: ValuePath): Value[] => {
    if (!dependencies) {
      const hint = 'Write for_each: workspaces, or name the dependencies.';
      problems.push(errorAt({ source, path }, 'A plain folder has no {{dependency.…}}', hint));
    }
    return [list].flat().flatMap((entry, index) => {
      const at = Array.isArray(list) ? [...path, index] : path;
      return mentionsDependency(entry)
        ? (dependencies ?? []).map((one) => fill(entry, at, one))
        : [fill(entry, at)];
    });
  };
  return fill(root, []) as ValueMap;
}

function takesDependencies(path: ValuePath, sectionName: string): boolean {
  const key = path.at(-1);
  if (key !== 'depends_on' && key !== 'expects') return false;
  return (path.length === 2 && path[0] === sectionName) || STEP_KEY.test(path.join(' '));
}

function mentionsDependency(value: Value): boolean {
  return OF_DEPENDENCY.test(JSON.stringify(value));
}

/** Each value is put in the form that keeps it plain text where it stands. */
function fillText(
  text: string,
  path: ValuePath,
  { source, sectionName }: ComponentDocument,
  { each, dependency }: { each: Instance; dependency: Instance | undefined },
  problems: Problem[],
): string {
  return text.replace(
    PLACEHOLDER,
    (whole, dollars: string, placeholder: string, name: string, word: string) => {
      const refuse = (message: string, hint: string) => {
        problems.push(errorAt({ source, path }, message, hint));
        return whole;
      };
      const subject = word.toLowerCase();
      const known = FIELDS.map((field) => `${subject}.${field}`);
      const instance = subject === 'each' ? each : dependency;
      if (!instance) {
        const hint = 'It belongs in an entry of "depends_on" or "expects".';
        // Anything else may be meant for another tool's templates.
        return known.includes(name) ? refuse(`${placeholder} means nothing here`, hint) : whole;
      }
      if (!known.includes(name)) return refuse(`Unknown placeholder ${placeholder}`, suggest(name, known));
      const { dir, id } = instance;
      const value = { dir, id, name: folderName(dir), package: instance.package }[
        name.slice(subject.length + 1)
      ];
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
    },
  );
}

function isCommand(path: ValuePath): boolean {
  const field = path.findLast((segment) => typeof segment === 'string');
  return COMMAND_FIELDS.includes(field ?? '');
}

function asTextAt(path: ValuePath, sectionName: string, value: string): string {
  if (STEP_KEY.test(path.join(' '))) return asKey(value);
  if (path[0] !== sectionName || EXPANDED_BY_AGENT.includes(String(path[1]))) return escapeExpansion(value);
  return path[1] === 'matches' ? escapeGlob(value) : value;
}
