import { posix } from 'node:path';
import { compilePattern, type Pattern } from '../../model/paths/pattern.js';
import { errorAt, type Problem, warningAt } from '../../model/problems/problem.js';
import { nearest, suggest } from '../../model/problems/suggest.js';
import { mapOf } from '../../model/yaml/value.js';
import { readBody } from './body.js';
import { readBranchFilter } from './branch-filter.js';
import type { Component } from './component.js';
import type { ComponentDocument } from './document.js';
import { Fields } from './fields.js';
import type { Rules } from './rules.js';
import { STEP_DEFAULTS, STEP_ONLY } from './step-attributes.js';

export const SECTION_KEYS = [
  'name',
  'matches',
  'produces',
  'expects',
  'depends_on',
  'branches',
  'excluded_steps',
  'excluded_env',
  'pure',
  'hash_env',
  'ignore_env',
  'reuse',
  'scopes',
  'affected_by',
  'for_each',
];
const PIPELINE_KEYS = ['steps', 'env', 'notify', ...STEP_DEFAULTS];
/** What other tools call `matches`. */
const NAMES_FOR_MATCHES = /^(paths?|files|watch|changes|includes?|inputs|patterns|if_changed)$/;
const EVERY_FILE = compilePattern('**');

/** `pipeline.api.yml` is `api`; a bare `pipeline.yml` has its folder's name. */
export function nameOfFile(file: string, rootName: string): string {
  const name = posix.basename(file).replace(/^pipeline(?=\.ya?ml$)|^pipeline[._-]|\.ya?ml$/g, '');
  return name || (file.includes('/') ? posix.basename(posix.dirname(file)) : rootName);
}

export function readComponent(
  { source, root, sectionName, repeatedKey }: ComponentDocument,
  defaultName: string,
  rules: Rules,
  problems: Problem[],
): Component {
  const file = new Fields(root, { source, path: [] }, problems);
  const section = file.map(sectionName);
  const [misspelt, misplaced] = [unknownKeys(section), misplacedKey(file, sectionName)];
  const matches = section.get('matches');
  const runs = matches === true ? 'always' : matches === false ? 'on-request' : 'on-change';
  return {
    name: section.text('name')?.text ?? defaultName,
    file: source.file,
    place: section.place,
    runs,
    patternLists: [
      runs === 'on-change' ? readMatches(section) : runs === 'always' ? [EVERY_FILE] : [],
      ...readScopes(section, rules),
    ],
    ownFiles: [source.file],
    doubtfulKey: misspelt ?? misplaced ?? repeatedKey ?? emptyMatches(section),
    branches: readBranchFilter(section, 'branches'),
    produces: section.texts('produces'),
    expects: section.texts('expects'),
    dependsOn: section.texts('depends_on'),
    affectedBy: { written: section.texts('affected_by'), packages: [], rootPackages: [] },
    pure: section.flag('pure'),
    mayReuse: section.flag('reuse', true),
    hashEnv: section.texts('hash_env').map(({ text }) => text),
    ignoreEnv: section.texts('ignore_env').map(({ text }) => text),
    running: readBody(file, 'steps', 'env'),
    skipped: readBody(section, 'excluded_steps', 'excluded_env'),
    stepDefaults: mapOf(
      STEP_DEFAULTS.filter((key) => file.get(key) !== undefined).map((key) => [key, root[key] ?? null]),
    ),
    notify: file.list('notify'),
    instance: undefined,
    circle: [],
  };
}

function readMatches(section: Fields): Pattern[] {
  const value = section.get('matches');
  if (typeof value === 'string' && /^(true|false|yes|no|on|off)$/i.test(value)) {
    const hint = `Write true or false without quotes, or "./${value}" for a file of that name.`;
    section.refuse('matches', 'patterns, true or false', hint);
  }
  const patterns = section.patterns('matches');
  if (patterns.length === 0 || patterns.some(({ negated }) => !negated)) return patterns;
  const message = '"matches" only takes away, so it takes away from all files';
  section.problems.push(warningAt(patterns[0]?.place, message, 'Start the list with "**" to say so.'));
  return [EVERY_FILE, ...patterns];
}

function emptyMatches(section: Fields): string | undefined {
  if (section.values.matches !== null) return undefined;
  const hint = 'List its patterns, or write [] for none. Until then the component always runs.';
  section.problems.push(warningAt(section.keyPlace('matches'), '"matches" has no value', hint));
  return 'matches';
}

function readScopes(section: Fields, { scopes }: Rules): Pattern[][] {
  return section.texts('scopes').map(({ text, place }) => {
    const patterns = scopes.get(text);
    if (patterns) return patterns;
    const message = `There is no scope "${text}" in .buildkite/monofo.yml`;
    section.problems.push(errorAt(place, message, suggest(text, scopes.keys())));
    return [];
  });
}

/** Warns of each, and gives one that looks like a known key. */
function unknownKeys(section: Fields): string | undefined {
  let misspelt: string | undefined;
  for (const key of section.keys()) {
    if (SECTION_KEYS.includes(key)) continue;
    const meant = NAMES_FOR_MATCHES.test(key) ? 'matches' : nearest(key, SECTION_KEYS);
    const hint = PIPELINE_KEYS.includes(key)
      ? 'It belongs at the top level: remove the indentation.'
      : meant && `Did you mean "${meant}"? Until then the component always runs.`;
    const report = key === 'steps' ? errorAt : warningAt;
    section.problems.push(report(section.keyPlace(key), `Unknown key "${key}"`, hint ?? 'It is ignored.'));
    if (meant) misspelt ??= key;
  }
  return misspelt;
}

/** Other top-level keys hold anchors, unless they are ours and have slipped out of the section. */
function misplacedKey(file: Fields, sectionName: string): string | undefined {
  let misplaced: string | undefined;
  for (const key of file.keys()) {
    if (key === sectionName || PIPELINE_KEYS.includes(key)) continue;
    const holdsAnchor = new RegExp(`^${key.replace(/\W/g, '.')}:\\s+&`, 'm').test(file.place.source.text);
    if (STEP_ONLY.includes(key)) {
      const block = new RegExp(`^${key}:.*(\\n([ \\t#-].*)?)*`, 'm').exec(file.place.source.text)?.[0] ?? '';
      const hint = 'Put it on each step that needs it. An anchor saves repeating it.';
      if (!/\s&\w/.test(block))
        file.problems.push(warningAt(file.keyPlace(key), `"${key}" means nothing at the top level`, hint));
      continue;
    }
    const meant = holdsAnchor ? undefined : nearest(key, [...PIPELINE_KEYS, ...SECTION_KEYS]);
    if (meant === undefined) continue;
    const isOurs = SECTION_KEYS.includes(meant);
    const hint = isOurs
      ? `Indent "${meant}" below "${sectionName}". Until then the component always runs.`
      : `Did you mean "${meant}"?`;
    // Without its steps a component would pass by testing nothing.
    const report = meant === 'steps' && file.get('steps') === undefined ? errorAt : warningAt;
    file.problems.push(report(file.keyPlace(key), `"${key}" means nothing at the top level`, hint));
    if (isOurs) misplaced ??= key;
  }
  return misplaced;
}
