import { errorAt, type Problem, type Source, warningAt } from '../../model/problems/problem.js';
import { nearest } from '../../model/problems/suggest.js';
import { decodeText } from '../../model/yaml/decode.js';
import { withPlainSpaces } from '../../model/yaml/pasted.js';
import { misreadSpace, readYaml, type YamlDocument, YamlError } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';

const MAX_FILE_SIZE = 5 * 1024 * 1024;
const MOST_REPEATS_TOLD = 20;
export const SECTION_NAMES = ['monorepo', 'monofo'];

/** A file as it is on disk. */
export interface RawFile {
  file: string;
  bytes: Buffer;
}

/** A parsed component file. */
export interface ComponentDocument {
  source: Source;
  root: ValueMap;
  /** `monorepo` or `monofo`. */
  sectionName: string;
  /** A key that stands twice in the section, and so has lost a value. */
  repeatedKey?: string | undefined;
}

/** Undefined for a broken file, which is reported, and for one that belongs to another tool. */
export function readComponentDocument(raw: RawFile, problems: Problem[]): ComponentDocument | undefined {
  const { text, exact } = decodeText(raw.bytes);
  const source = { file: raw.file, text };
  const ifOurs: Problem[] = [];
  const documents = /mono(repo|fo)/.test(text) ? readDocuments(raw, source, exact, ifOurs) : [];
  const document = documents?.find(({ value }) => isMap(value) && sectionsOf(value).length > 0);
  if (document || (!documents && looksLikeComponent(withPlainSpaces(text)))) problems.push(...ifOurs);
  else problems.push(...perhapsMeantForUs(source, documents));
  if (!document || !isMap(document.value)) return undefined;

  const [sectionName = '', another] = sectionsOf(document.value);
  if (another !== undefined) {
    const place = { source, path: [another], onKey: true };
    problems.push(errorAt(place, 'There is both a "monorepo" and a "monofo" section', 'Join them into one.'));
  }
  const repeats = document.duplicates.filter(({ path }) => path.length === 1 || path[0] === sectionName);
  for (const { path, offset } of repeats.slice(0, MOST_REPEATS_TOLD)) {
    const message = `"${path.join('.')}" stands twice, and only the last counts`;
    problems.push(warningAt({ source, offset }, message, 'Join the two into one.'));
  }
  const repeatedKey = repeats.find(({ path }) => path[0] === sectionName && path.length <= 2)?.path.join('.');
  return { source, root: document.value, sectionName, repeatedKey };
}

/** The one document of a file that is ours by its name. */
export function readOnlyDocument(
  raw: RawFile,
  problems: Problem[],
): Partial<YamlDocument> & { source: Source } {
  const { text, exact } = decodeText(raw.bytes);
  const source = { file: raw.file, text };
  return { source, ...readDocuments(raw, source, exact, problems)?.[0] };
}

function readDocuments(raw: RawFile, source: Source, exact: boolean, problems: Problem[]) {
  const refuse = (offset: number, message: string, hint?: string) => {
    problems.push(errorAt({ source, offset }, message, hint));
  };
  if (raw.bytes.length > MAX_FILE_SIZE) {
    refuse(0, 'The file is larger than 5 MB', 'Split it into several components.');
    return undefined;
  }
  if (!exact)
    refuse(Math.max(0, source.text.indexOf('\uFFFD')), 'This is not UTF-8', 'Save the file as UTF-8.');
  try {
    const documents = readYaml(source.text);
    if (documents.length > 1) {
      const offset = [...source.text.matchAll(/^---/gm)].findLast(({ index }) => index > 0)?.index ?? 0;
      refuse(offset, 'There is more than one YAML document', 'Join them, or give each its own file.');
    }
    problems.push(...spaceWarnings(source));
    return documents;
  } catch (error) {
    if (!(error instanceof YamlError)) throw error;
    const line = source.text.slice(source.text.lastIndexOf('\n', error.offset) + 1, error.offset);
    const isUnquoted = /(: |- |[[,]) *\{\{[^'"]*$/.test(line);
    refuse(
      error.offset,
      error.message,
      isUnquoted ? 'Put a value that starts with {{ in quotes.' : error.hint,
    );
    return undefined;
  }
}

/** Valid YAML, but not what was meant. */
function spaceWarnings(source: Source): Problem[] {
  const space = misreadSpace(source.text);
  return space ? [warningAt({ source, offset: space.offset }, space.message, space.hint)] : [];
}

function sectionsOf(root: ValueMap): string[] {
  return SECTION_NAMES.filter((name) => Object.hasOwn(root, name));
}

/** For text that does not parse: whether it has our key at its top level, give or take a space. */
function looksLikeComponent(text: string): boolean {
  const indent = /^[ \t]*(?=[^\s#])/m.exec(text)?.[0].length ?? 0;
  const asYaml = new RegExp(`^[ \\t]{0,${indent + 1}}["']?mono(repo|fo)["']?[ \\t]*(:|$)`, 'm');
  return asYaml.test(text) || (text.trimStart().startsWith('{') && /"mono(repo|fo)"\s*:/.test(text));
}

function perhapsMeantForUs(source: Source, documents: readonly YamlDocument[] = []): Problem[] {
  // What a script that failed to write a component leaves behind.
  if (source.text.trim() === '') {
    return [warningAt({ source }, 'This file is empty, so it is no component', 'Fill it in, or remove it.')];
  }
  const spaces = looksLikeComponent(withPlainSpaces(source.text)) ? spaceWarnings(source) : [];
  if (spaces.length > 0) return spaces;
  const nested = /^([ \t-]+)(monorepo|monofo):/m.exec(source.text);
  const [, indent = '', name = ''] = nested ?? [];
  // Not in a script's text, nor in the settings of a tool that has no steps.
  const isMeant = (json: string) => json.includes(`"${name}":{`) && json.includes('"steps":');
  if (nested && documents.some(({ value }) => isMeant(JSON.stringify(value)))) {
    const message = `This file is no component, so its steps never run: "${name}" is not at the top level`;
    return [warningAt({ source, offset: nested.index + indent.length }, message, 'Remove its indentation.')];
  }
  for (const { 1: key = '', index } of source.text.matchAll(/^([\w-]{5,10}):/gm)) {
    const meant = nearest(key, SECTION_NAMES);
    if (meant === undefined || meant === key) continue;
    const message = `This file is no component, so its steps never run: it has "${key}" but no "${meant}"`;
    return [warningAt({ source, offset: index }, message, `Did you mean "${meant}"?`)];
  }
  return [];
}
