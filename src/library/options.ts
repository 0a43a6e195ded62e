import { failure } from '../model/problems/diagnostic.js';
import { suggest } from '../model/problems/suggest.js';
import { isMap } from '../model/yaml/value.js';
import type { GenerateOptions } from './types.js';

type Check = [expected: string, accepts: (value: unknown) => boolean];

const isText = (value: unknown) => typeof value === 'string';
const TEXT: Check = ['a string', isText];
const CHECKS: Record<keyof GenerateOptions, Check> = {
  cwd: TEXT,
  env: [
    'an object of strings',
    (value) => isMap(value) && Object.values<unknown>(value).every((one) => one === undefined || isText(one)),
  ],
  changedFiles: ['an array of paths', (value) => Array.isArray(value) && value.every(isText)],
  base: TEXT,
  baseBuild: TEXT,
  branch: TEXT,
  extraComponents: ['a function', (value) => typeof value === 'function'],
};

/** For callers without types: an option that we passed over could skip what should run. Throws MonofoError. */
export function checkOptions(options: unknown): void {
  if (!isMap(options)) throw failure('generate takes an object of options', 'Write generate({ cwd }).');
  const checks = new Map(Object.entries(CHECKS));
  for (const [name, value] of Object.entries<unknown>(options)) {
    const check = checks.get(name);
    if (!check) throw failure(`generate has no option "${name}"`, suggest(name, checks.keys()));
    const [expected, accepts] = check;
    if (value !== undefined && !accepts(value)) throw failure(`The option "${name}" must be ${expected}`);
  }
}
