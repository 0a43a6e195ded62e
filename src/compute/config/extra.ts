import { InputError } from '../../model/problems/input-error.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { MAX_DEPTH } from '../../model/yaml/anchors.js';
import { entriesOf, isMap, Literal, mapOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import { writeYaml } from '../../model/yaml/write.js';
import type { ComponentDocument } from './document.js';
import { SECTION_NAMES } from './recognition.js';

const CAUSES = ['matches', 'scopes', 'affected_by', 'for_each'];

/** Components made in code, as the files that they would be. Errors show them as YAML. */
export function extraDocuments(definitions: unknown, problems: Problem[]): ComponentDocument[] {
  const shape = 'Return a list of { monorepo: { name, matches }, steps }.';
  if (!Array.isArray(definitions)) {
    problems.push(errorAt(undefined, 'extraComponents returned no list', shape));
    return [];
  }
  return definitions.flatMap((definition, index) => {
    const file = `extraComponents[${index}]`;
    try {
      const root = plainData(definition, 0);
      const source = { file, text: writeYaml(root) };
      const sectionName = SECTION_NAMES.find((name) => isMap(root) && isMap(root[name]) && root[name].name);
      if (isMap(root) && sectionName !== undefined)
        return [{ source, root: withCause(root, sectionName), sectionName }];
      problems.push(errorAt({ source }, 'A component made in code needs "monorepo.name"', shape));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(errorAt(undefined, `${file} holds ${error.message}`, 'Use only what YAML can hold.'));
    }
    return [];
  });
}

/** With no file of its own to change, a component that names no cause would never run. */
function withCause(root: ValueMap, sectionName: string): ValueMap {
  const section = root[sectionName] as ValueMap;
  const hasCause = CAUSES.some((key) => (section[key] ?? null) !== null);
  return hasCause ? root : { ...root, [sectionName]: { ...section, matches: true } };
}

function plainData(value: unknown, depth: number): Value {
  if (depth > MAX_DEPTH) throw new InputError(`itself, or is nested more than ${MAX_DEPTH} deep`);
  if (value === null || value instanceof Literal) return value;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'number') throw new InputError(`the number ${value}`);
  if (Array.isArray(value)) return Array.from(value, (item) => plainData(item, depth + 1));
  const type = Object.prototype.toString.call(value).slice('[object '.length, -1);
  if (!isMap(value) || type !== 'Object') throw new InputError(`a value of type ${type}`);
  const entries: [string, unknown][] = entriesOf(value);
  return mapOf(
    entries.flatMap(([key, item]) => (item === undefined ? [] : [[key, plainData(item, depth + 1)]])),
  );
}
