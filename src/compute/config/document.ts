import { errorAt, type Problem, type Source, warningAt } from '../../model/problems/problem.js';
import { decodeText } from '../../model/yaml/decode.js';
import { readYaml, type YamlDocument, YamlError } from '../../model/yaml/read.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import { looksLikeComponent, perhapsMeantForUs, SECTION_NAMES, spaceWarnings } from './recognition.js';

const MAX_FILE_SIZE = 5 * 1024 * 1024;
const MOST_REPEATS_TOLD = 20;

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
  if (document || (!documents && looksLikeComponent(text))) problems.push(...ifOurs);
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

function sectionsOf(root: ValueMap): string[] {
  return SECTION_NAMES.filter((name) => Object.hasOwn(root, name));
}
