import { type Problem, warningAt } from '../../model/problems/problem.js';
import type { PathSet } from '../../model/paths/path-set.js';
import type { Catalog } from '../config/catalog.js';
import { type RawFile, readComponentDocument, readOnlyDocument } from '../config/document.js';
import { RULES_FILES, RULES_KEYS } from '../config/rules.js';
import { isMap } from '../../model/yaml/value.js';
import { definingFiles } from '../decide/inputs.js';

const MISPLACED_RULES = ['monofo.yml', 'monofo.yaml', '.monofo.yml', '.monofo.yaml'];

/** Files that may be meant for us, and that define no component. */
export function unreadFiles({ components }: Catalog, files: PathSet): string[] {
  const read = new Set(components.flatMap(definingFiles));
  const inFolder = files.startingWith('.buildkite/').filter((file) => /\.ya?ml$/.test(file));
  return [...MISPLACED_RULES.filter((file) => files.has(file)), ...inFolder].filter(
    (file) => !read.has(file),
  );
}

/** Those of them that hold a component or rules, but under a name that we do not look for. */
export function misnamedFiles(files: readonly RawFile[]): Problem[] {
  return files.flatMap((raw) => {
    if (MISPLACED_RULES.includes(raw.file)) {
      const { source, value } = readOnlyDocument(raw, []);
      if (!isMap(value) || !RULES_KEYS.some((key) => key in value)) return [];
      return warningAt({ source }, 'These rules are never read', `Move them to ${RULES_FILES[0] ?? ''}.`);
    }
    const document = /\/pipeline[^/]*$/.test(raw.file) ? undefined : readComponentDocument(raw, []);
    if (!document) return [];
    const place = { source: document.source, path: [document.sectionName], onKey: true };
    return warningAt(place, 'This component is never read', 'Name its file pipeline.<name>.yml.');
  });
}
