import { below, type Place, warningAt } from '../../../model/problems/problem.js';
import { isMap, listOf, sameValue, textOf, type ValueMap } from '../../../model/yaml/value.js';
import { type Condition, type Conversion, isPattern, runAlways } from './unit.js';
import { fromWatchedPath } from './watched-path.js';

/** A step that monorepo-diff may upload, as it is written in the plugin's settings. */
export interface Watched {
  config: ValueMap;
  place: Place;
  condition: Condition;
}

const TARGET = /\$\$?\{?BUILDKITE_(PULL_REQUEST_BASE|PIPELINE_DEFAULT)_BRANCH(:-(main|master))?\}?/g;
const REVISION = /^(HEAD(~1?|\^1?)?|(origin\/)?(main|master|HEAD))$/;

/** The steps of the plugin's `watch` list. Like the plugin, it gives a step that several entries have once. */
export function readWatches(settings: ValueMap, place: Place, conversion: Conversion): Watched[] {
  const isOwnDiff = hasOwnDiff(settings, below(place, 'diff'), conversion);
  const found: Watched[] = [];
  for (const [index, watch] of listOf(settings.watch).entries()) {
    if (!isMap(watch)) continue;
    const at = below(place, 'watch', index);
    const condition = isOwnDiff ? 'always' : conditionOf(watch, at, conversion);
    for (const step of configsOf(watch, at)) {
      const twin = found.find(({ config }) => sameValue(config, step.config));
      if (twin) twin.condition = either(twin.condition, condition);
      else found.push({ ...step, condition });
    }
  }
  return found;
}

/** A plain `git diff` with the last commit or the main branch only chooses a base, which we do ourselves. */
function hasOwnDiff({ diff = null }: ValueMap, place: Place, { notes }: Conversion): boolean {
  if (diff === null) return false;
  const [, revisions] = /^git diff --name-only (.+)$/.exec(textOf(diff)?.trim() ?? '') ?? [];
  const isPlain = revisions
    ?.replace(TARGET, 'main')
    .replaceAll('"', '')
    .split(/ +|\.{2,3}/)
    .every((revision) => revision === '' || REVISION.test(revision));
  const message = isPlain
    ? 'This "diff" is left out: changes now count from the last green build'
    : 'A custom "diff" has no equal, so the steps of this plugin always run';
  notes.push(warningAt(place, message));
  return !isPlain;
}

function conditionOf(watch: ValueMap, place: Place, conversion: Conversion): Condition {
  const unequal = ['default', 'except_path', 'regex_paths'].find((key) => (watch[key] ?? false) !== false);
  if (unequal)
    return runAlways({ ...below(place, unequal), onKey: true }, `"${unequal}" has no equal`, conversion);

  const pathsOf = (key: string) => listOf(watch[key]).map((path) => textOf(path) ?? '');
  const [paths, skipped] = [pathsOf('path'), pathsOf('skip_path')];
  const odd = [...paths, ...skipped].find((path) => /^\^|\$/.test(path) || !isPattern(fromWatchedPath(path)));
  if (odd !== undefined) {
    const why = /^\^|\$$/.test(odd) ? `"${odd}" looks like a regex` : `No pattern of ours means "${odd}"`;
    return runAlways(below(place, paths.includes(odd) ? 'path' : 'skip_path'), why, conversion);
  }
  // To the plugin, `./a`, `/a` and `a/*/` match nothing, so they must take nothing away.
  const exclusions = skipped.filter((path) => !/(^|\/)\.{0,2}\/|\*.*\/$/.test(path));
  const negations = paths.length > 0 ? exclusions.map((path) => `!${fromWatchedPath(path)}`) : [];
  return [[...paths.map(fromWatchedPath), ...negations]];
}

function configsOf(watch: ValueMap, place: Place): Omit<Watched, 'condition'>[] {
  const fallback = watch.default;
  const [value, at] =
    'config' in watch || !isMap(fallback)
      ? [watch.config, below(place, 'config')]
      : 'config' in fallback
        ? [fallback.config, below(place, 'default', 'config')]
        : [fallback, below(place, 'default')];
  return listOf(value).flatMap((config, index) =>
    isMap(config) ? { config, place: Array.isArray(value) ? below(at, index) : at } : [],
  );
}

function either(a: Condition, b: Condition): Condition {
  return a === 'always' || b === 'always' ? 'always' : [...a, ...b];
}
