import { expandBraces, literalOf } from '../../../model/paths/glob.js';
import type { PathSet } from '../../../model/paths/path-set.js';
import { below, type Place, warningAt } from '../../../model/problems/problem.js';
import { isMap, type Value } from '../../../model/yaml/value.js';
import { fromAgentGlob } from './agent-glob.js';
import { anchored, type Condition, type Conversion, isPattern, runAlways } from './unit.js';

/** What a step's `if_changed` asks for: a glob, a list, or `{include, exclude}`. */
export function readIfChanged(value: Value, place: Place, conversion: Conversion): Condition {
  const [include, exclude] = isMap(value)
    ? [globsOf(value.include), globsOf(value.exclude ?? [])]
    : [globsOf(value), []];
  if (!include || !exclude) return runAlways(place, 'The agent cannot read this "if_changed"', conversion);

  const patterns: string[] = [];
  for (const glob of include) {
    const translated = translate(glob);
    if (!translated) return runAlways(place, `No pattern of ours means "${glob}"`, conversion);
    patterns.push(...translated.map(anchored));
  }
  for (const glob of patterns.length > 0 ? exclude : []) {
    const translated = translate(glob);
    if (translated?.every((pattern) => isExact(pattern, conversion.files))) {
      patterns.push(...translated.map((pattern) => `!${anchored(pattern)}`));
    } else {
      const message = `The exclusion "${glob}" is left out, as our pattern for it could take more away`;
      conversion.notes.push(warningAt(below(place, 'exclude'), message));
    }
  }
  return [[...new Set(patterns)]];
}

function globsOf(value: Value | undefined): string[] | undefined {
  const globs = Array.isArray(value) ? value : [value];
  return globs.every((glob) => typeof glob === 'string') ? globs : undefined;
}

/** The agent expands variables in a glob; we do not. */
function translate(glob: string): string[] | undefined {
  const patterns = glob === '' || glob.includes('$') ? undefined : fromAgentGlob(glob);
  return patterns?.map(anchored).every(isPattern) ? patterns : undefined;
}

/**
 * Whether a glob matches no more as one of our patterns, and so may take files away. We read `./a`, `a/` and
 * a folder's name as their author meant them, but to the agent they match nothing.
 */
function isExact(glob: string, files: PathSet): boolean {
  return expandBraces(glob).every((alternative) => {
    const path = literalOf(alternative);
    return path === undefined ? !/(^|\/)\.{0,2}(\/|$)/.test(alternative) : files.has(path);
  });
}
