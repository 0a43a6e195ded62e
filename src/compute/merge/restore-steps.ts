import { expandBraces } from '../../model/paths/glob.js';
import type { ValueMap } from '../../model/yaml/value.js';
import { isGlob } from '../config/artifact.js';
import type { Copy } from '../decide/sources.js';
import { type Keys, RESTORE } from './keys.js';
import { ownStep, shellWord } from './own-steps.js';

const LANES = 8;
/** A job's command travels in one variable, and Linux refuses one of 128 KiB. */
const MAX_SCRIPT_BYTES = 60_000;

// Plain POSIX shell. A bare `wait` would hide a failed copy, so each lane is waited for by its id.
const PROLOGUE = `set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
retry() { "$@" || { sleep 1; "$@"; } || { sleep 2; "$@"; }; }
copy() {
  cd "$(mktemp -d "$work/XXXXXX")" &&
    retry buildkite-agent artifact download "$2" . --build "$1" &&
    retry buildkite-agent artifact upload "\${3:-$2}" &&
    return
  echo "Could not copy \${3:-$2} from build $1. Set PIPELINE_RUN_ALL=1 to build it anew." >&2
  exit 1
}
lanes=
`;
const EPILOGUE = `status=0
for lane in $lanes; do wait "$lane" || status=1; done
[ "$status" = 0 ]`;

/** The first step brings what running steps need; nothing waits by key for the rest. */
export function restoreSteps(
  needed: Copy[],
  others: Copy[],
  keys: Keys,
  queue: string | undefined,
): ValueMap[] {
  const neededLines = new Set(needed.map(copyLine));
  const otherLines = new Set(others.map(copyLine).filter((line) => !neededLines.has(line)));
  const label = ':crystal_ball: Restore the artifacts that this build needs';
  const [first, ...overflow] = scripts(neededLines);
  const parts = overflow.map((script) => ({ key: keys.fresh(`${RESTORE}-part`), label, script, queue }));
  const partKeys: ValueMap = parts.length > 0 ? { depends_on: parts.map(({ key }) => key) } : {};
  return [
    ...(first === undefined ? [] : [ownStep({ key: RESTORE, label, script: first, queue }, partKeys)]),
    ...parts.map((part) => ownStep(part)),
    ...scripts(otherLines).map((script) => {
      const key = keys.fresh('monorepo-carry-artifacts');
      return ownStep({ key, label: ':package: Carry the other artifacts forward', script, queue });
    }),
  ];
}

function scripts(lines: Iterable<string>): string[] {
  const batches: string[][] = [];
  let room = 0;
  for (const line of lines) {
    const size = Buffer.byteLength(line) + 3;
    if (size > room) {
      batches.push([]);
      room = MAX_SCRIPT_BYTES;
    }
    batches.at(-1)?.push(line);
    room -= size;
  }
  return batches.map((batch) => {
    const lanes = batch.slice(0, LANES).map((_, lane) => batch.filter((_, index) => index % LANES === lane));
    return `${PROLOGUE}${lanes.map((lane) => `(${lane.join('\n ')}) & lanes="$lanes $!"\n`).join('')}${EPILOGUE}`;
  });
}

function copyLine(copy: Copy): string {
  const { query, pattern } = transferOf(copy);
  return ['copy', copy.buildId, query, ...(pattern === query ? [] : [pattern])].map(shellWord).join(' ');
}

/**
 * A download knows only `*`, which crosses `/`, so it may fetch too much; the upload's glob then
 * picks what was meant.
 */
function transferOf({ name, found }: Copy): { query: string; pattern: string } {
  const kind = found ?? (isGlob(name) ? 'glob' : name.endsWith('/') ? 'folder' : 'file');
  // To the agent a leading `-` is an option, and `;` parts two globs.
  const asQuery = (text: string) => text.replace(/^-/, '*');
  const asGlob = (glob: string) => glob.replace(/^-/, '[-]').replaceAll(';', '?');
  const exactGlob = (path: string) => asGlob(path.replace(/[*?[\]{}\\]/g, '?'));
  if (kind === 'glob') {
    const glob = name.replace(/\/$/, '/**').replace(/(^|\/)\*\*$/, '$1**/*');
    const query = glob.replace(/\*\*\/|\?|\[.*\]|\{.*\}/g, '*').replace(/\*+/g, '*');
    return { query: asQuery(query), pattern: asGlob(withoutRanges(glob)) };
  }
  if (kind === 'folder') {
    const folder = name.replace(/\/$/, '');
    return { query: asQuery(`${folder}/*`), pattern: `${exactGlob(folder)}/**/*` };
  }
  // An exact query fails where several jobs uploaded the path; a wildcard takes the newest.
  return { query: asQuery(kind === 'file' ? name : `${name}*`), pattern: exactGlob(name) };
}

/** The agent's globs have `[abc]` and `{a,b}`, but no ranges; and an upload that matches nothing passes. */
function withoutRanges(glob: string): string {
  const spelledOut = (range: string) => expandBraces(`{${range.replace('-', '..')}}`).join('');
  return glob
    .replace(/\{-?\w+\.\.[\w.-]+\}/g, (range) => `{${expandBraces(range).join()}}`)
    .replace(/\[(?:\[:\w+:\]|[^\]])+\]/g, (set) => {
      const spelled = set.replace(/\d-\d|[a-z]-[a-z]|[A-Z]-[A-Z]/g, spelledOut);
      return /^\[[\w.]+\]$/.test(spelled) ? spelled : '?';
    });
}
