import type { Pattern } from '../../model/paths/pattern.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import type { Written } from './component.js';
import { type RawFile, readOnlyDocument } from './document.js';
import { Fields } from './fields.js';
import { readGeneratedSteps } from './generated-steps.js';
import {
  type BranchPolicy,
  type BuildPolicy,
  readBranchPolicies,
  readBuildPolicies,
  readSelection,
  type Selection,
} from './policies.js';

export const RULES_FILES = ['.buildkite/monofo.yml', '.buildkite/monofo.yaml'];
export const RULES_KEYS = [
  ...['version', 'ignore', 'run_all_on', 'scopes', 'unowned', 'lock_files'],
  ...['branches', 'builds', 'force', 'targeting'],
  ...['reuse', 'trust_branches', 'restore', 'order', 'generated_steps'],
];

/** What `version: 2` stands for. A written key wins. */
const VERSION_2: ValueMap = {
  reuse: true,
  restore: 'needed',
  builds: [{ when: 'schedule', run: 'all' }],
  order: 'graph',
  unowned: 'run-all',
  lock_files: 'precise',
};
const UNOWNED_WORDS = ['report', 'run-all', 'fail'] as const;

/** `.buildkite/monofo.yml`. */
export interface Rules {
  ignore: Pattern[];
  runAllOn: Pattern[];
  scopes: Map<string, Pattern[]>;
  /** What a changed file that no component counts does: a word, or the components that it changes. */
  unowned: (typeof UNOWNED_WORDS)[number] | Written[];
  lockFiles: 'whole' | 'precise';
  /** The first that matches applies. */
  branches: BranchPolicy[];
  /** The first that matches applies. */
  builds: BuildPolicy[];
  /** By the name of a variable. */
  force: Map<string, Selection>;
  targeting: boolean;
  reuse: boolean;
  /** Whether the default branch and tags may use what other branches made. */
  trustBranches: boolean;
  restore: 'all' | 'needed';
  order: 'file' | 'graph';
  /** Whether `order` is written, and so is meant. */
  isOrderChosen: boolean;
  /** Step attributes for each step that we add. */
  generatedSteps: ValueMap;
}

export function readRules(files: readonly RawFile[], problems: Problem[]): Rules {
  const written = rootOf(files, problems);
  written.refuseUnknownKeys(RULES_KEYS);
  const fields = withVersionDefaults(written);
  const [scopes, force] = [fields.map('scopes'), fields.map('force')];
  return {
    ignore: readPatterns(fields, 'ignore'),
    runAllOn: readPatterns(fields, 'run_all_on'),
    scopes: new Map(scopes.keys().map((name) => [name, readScope(scopes, name)])),
    unowned: readUnowned(fields),
    lockFiles: fields.choice('lock_files', ['whole', 'precise']),
    branches: readBranchPolicies(fields),
    builds: readBuildPolicies(fields),
    force: new Map(force.keys().map((variable) => [variable, readForce(force, variable)])),
    targeting: fields.flag('targeting'),
    reuse: fields.flag('reuse'),
    trustBranches: fields.flag('trust_branches', true),
    restore: fields.choice('restore', ['all', 'needed']),
    order: fields.choice('order', ['file', 'graph']),
    isOrderChosen: written.get('order') !== undefined,
    generatedSteps: readGeneratedSteps(fields.map('generated_steps')),
  };
}

/** Every component that the rules name, and the words that could stand in its place. */
export function namesIn({
  branches,
  builds,
  force,
  unowned,
}: Rules): { name: Written; keywords: string[] }[] {
  const names = (run: Selection, ...keywords: string[]) =>
    run === 'all' ? [] : run.map((name) => ({ name, keywords }));
  return [
    ...[...branches, ...builds].flatMap(({ run }) => names(run, 'all', 'changed')),
    ...[...force.values()].flatMap((run) => names(run, 'all')),
    ...(typeof unowned === 'string' ? [] : names(unowned, ...UNOWNED_WORDS)),
  ];
}

function rootOf([file, another]: readonly RawFile[], problems: Problem[]): Fields {
  if (!file) return new Fields({}, { source: { file: '', text: '' } }, problems);
  const { source, value: written, duplicates = [] } = readOnlyDocument(file, problems);
  const value = written ?? {};
  const place = { source, path: [] };
  if (another) problems.push(errorAt(place, `There is also ${another.file}`, 'Keep one of the two.'));
  if (!isMap(value)) problems.push(errorAt(place, 'The rules must be a map', 'Write "key: value" lines.'));
  for (const { path, offset } of duplicates) {
    problems.push(errorAt({ source, offset }, `"${path.join('.')}" stands twice`, 'Join the two into one.'));
  }
  return new Fields(isMap(value) ? value : {}, place, problems);
}

function withVersionDefaults(fields: Fields): Fields {
  const version = fields.get('version') ?? 1;
  if (version !== 1 && version !== 2) {
    fields.refuse('version', '1 or 2', 'Write "version: 2", or upgrade monofo-ts for a later one.');
  }
  const defaults = Object.entries(version === 2 ? VERSION_2 : {}).filter(
    ([key]) => fields.get(key) === undefined,
  );
  return new Fields({ ...fields.values, ...Object.fromEntries(defaults) }, fields.place, fields.problems);
}

function readPatterns(fields: Fields, key: string): Pattern[] {
  const patterns = fields.patterns(key);
  const [first] = patterns;
  if (first?.negated) {
    const hint = 'Put it after the patterns that it takes away from.';
    fields.problems.push(errorAt(first.place, `"${first.text}" comes first, so it takes nothing away`, hint));
  }
  return patterns;
}

function readScope(scopes: Fields, name: string): Pattern[] {
  scopes.refuseEmpty(name, 'Give the scope its patterns.');
  return readPatterns(scopes, name);
}

function readForce(force: Fields, variable: string): Selection {
  if (!/^[A-Za-z_]\w*$/.test(variable)) {
    const hint = 'Write the name alone, such as FORCE_DEPLOY.';
    force.problems.push(errorAt(force.keyPlace(variable), `"${variable}" is no variable's name`, hint));
  }
  force.refuseEmpty(variable, 'Write "all", or the components that it runs.');
  return readSelection(force, variable);
}

function readUnowned(fields: Fields): Rules['unowned'] {
  const value = fields.get('unowned') ?? 'report';
  return UNOWNED_WORDS.find((word) => word === value) ?? fields.texts('unowned');
}
