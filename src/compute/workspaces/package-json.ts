import { posix } from 'node:path';
import { errorAt, messageOf, type Problem } from '../../model/problems/problem.js';
import { decodeText } from '../../model/yaml/decode.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import type { RawFile } from '../config/document.js';
import { Fields } from '../config/fields.js';
import { fileIn, ROOT, type Snapshot } from './workspace.js';

/** How much text V8 quotes before an unexpected token. */
const QUOTED_BEFORE = 10;

export interface PackageJson {
  dir: string;
  name: string | undefined;
  fields: Fields;
}

export function readPackageJson({ file, bytes }: RawFile, problems: Problem[]): PackageJson {
  const source = { file, text: decodeText(bytes).text };
  let values: ValueMap = {};
  try {
    const parsed: unknown = JSON.parse(source.text);
    if (isMap(parsed)) values = parsed;
    else problems.push(errorAt({ source }, 'A package.json must hold an object', 'Write { "name": "…" }.'));
  } catch (error) {
    const offset = offsetOfFault(messageOf(error), source.text);
    problems.push(errorAt({ source, offset }, 'Broken JSON', 'Check the commas, quotes and brackets.'));
  }
  return {
    dir: posix.dirname(file),
    name: typeof values.name === 'string' && values.name !== '' ? values.name : undefined,
    fields: new Fields(values, { source, path: [] }, problems),
  };
}

/** The package.json of each folder that has one. */
export async function packageJsonsIn(
  dirs: readonly string[],
  snapshot: Pick<Snapshot, 'read'>,
  problems: Problem[],
): Promise<PackageJson[]> {
  const files = await snapshot.read(dirs.map((dir) => fileIn(dir, 'package.json')));
  return files.map((file) => readPackageJson(file, problems));
}

/** Package managers call a workspace without a name after its folder. */
export function packageNameOf({ dir, name }: PackageJson): string {
  return name ?? (dir === ROOT ? 'root' : posix.basename(dir));
}

/** JSON.parse tells where it stopped only in its message: as a number, or by quoting the text around it. */
function offsetOfFault(message: string, text: string): number {
  const quoted = /, \.\.\."(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  if (quoted !== undefined) return text.indexOf(quoted) + QUOTED_BEFORE;
  return message.includes('end of JSON') ? text.length : Number(/position (\d+)/.exec(message)?.[1] ?? 0);
}
