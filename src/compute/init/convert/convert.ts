import type { PathSet } from '../../../model/paths/path-set.js';
import { parse, type Pipeline } from '../../../model/pipeline/pipeline.js';
import { kindOf, type Step, withFields } from '../../../model/pipeline/step.js';
import { throwIfErrors } from '../../../model/problems/diagnostic.js';
import { type Problem, type Source, warningAt } from '../../../model/problems/problem.js';
import { decodeText } from '../../../model/yaml/decode.js';
import { entriesOf, mapOf, type Value, type ValueMap } from '../../../model/yaml/value.js';
import { writeYaml } from '../../../model/yaml/write.js';
import { type RawFile, readOnlyDocument } from '../../config/document.js';
import { STEP_DEFAULTS } from '../../config/step-attributes.js';
import { counted } from '../../report/text.js';
import { componentFile, type NewFile, type Proposal, RULES_FILE } from '../proposal.js';
import { CommentKeeper, type Origin } from './comments.js';
import { type Piece, piecesOf } from './pieces.js';
import { unitsOf } from './units.js';

const BUILD_KEYS = ['env', 'notify'];

/** Whether a file is a pipeline which chooses its steps by the changed files. */
export function filtersByChanges({ bytes }: RawFile): boolean {
  return /^[^#\n]*(\bif_changed["']?\s*:|monorepo-diff\S*\s*:)/m.test(decodeText(bytes).text);
}

/** Components that mean what a pipeline does. Throws MonofoError. */
export function convertPipeline(raw: RawFile, files: PathSet): Proposal {
  const problems: Problem[] = [];
  const { source, value } = readOnlyDocument(raw, problems);
  throwIfErrors(problems);
  const pipeline = parse(source.text, source.file);
  const path = Array.isArray(value) ? [] : ['steps'];
  const notes = unknownKeys(pipeline, source);
  const units = unitsOf(pipeline.steps, { source, path }, { files, notes });
  const keeper = new CommentKeeper(source.text);
  const { pieces, scopes, zero } = piecesOf(units, ({ place, group }) =>
    [place, group?.place].map((at) => at?.path && keeper.anchorAt([...at.path, 'if_changed'])).find(Boolean),
  );
  const pick = (keys: readonly string[]) => mapOf(entriesOf(pipeline).filter(([key]) => keys.includes(key)));
  const shared = pick(BUILD_KEYS);
  return {
    origin: source.file,
    replaces: source.file,
    files: [
      rulesFile(source.file, scopes),
      ...(Object.keys(shared).length > 0 ? [sharedFile(`${zero}-shared`, shared, keeper)] : []),
      ...pieces.map((piece) => pieceFile(piece, pick(STEP_DEFAULTS), keeper)),
    ],
    notes,
  };
}

/** A key that holds anchors has done its work: their values are in the steps. */
function unknownKeys(pipeline: Pipeline, source: Source): Problem[] {
  const sections = source.text.split(/^(?=[\w"'.])/m);
  const holdsAnchor = (key: string) => sections.some((text) => text.startsWith(key) && /\s&\S/.test(text));
  return Object.keys(pipeline)
    .filter((key) => !['steps', ...BUILD_KEYS, ...STEP_DEFAULTS].includes(key) && !holdsAnchor(key))
    .map((key) => warningAt({ source, path: [key], onKey: true }, `"${key}" has no equal, and is left out`));
}

function rulesFile(from: string, scopes: ReadonlyMap<string, string[]>): NewFile {
  const text = `version: 2

# These keep the meaning of ${from.replace(/\s/g, ' ')}, where version 2 would change it.

# A wait or block holds every step below it. The numbers in the files' names give the order.
order: file
# A step that has passed runs again, as a later one may download its artifacts. Turn this
# on once the components say what they make and take, with "produces" and "expects".
reuse: false
# A file that no component matches sets nothing more off.
unowned: report
`;
  const lists = `\n# Patterns that components share.\n${writeYaml({ scopes: mapOf(scopes) })}`;
  const summary =
    scopes.size > 0 ? `the rules, and ${counted(scopes.size, 'shared list')} of patterns` : 'the rules';
  return { file: RULES_FILE, text: scopes.size > 0 ? text + lists : text, summary };
}

function sharedFile(name: string, shared: ValueMap, keeper: CommentKeeper): NewFile {
  const sections = [{ monorepo: { matches: true } }, shared].map((value) =>
    keeper.write(value, value === shared ? Object.keys(shared).map(unmoved) : []),
  );
  return {
    file: componentFile(name),
    text: `# What holds for the whole build, whichever steps run.\n${sections.join('\n')}`,
    summary: `the build's ${Object.keys(shared).join(' and ')}`,
  };
}

function pieceFile(piece: Piece, defaults: ValueMap, keeper: CommentKeeper): NewFile {
  const { name, units, matches, scopes } = piece;
  const [{ branches, notify = [] }] = units;
  const section = withFields(
    {},
    {
      matches: matches === true || matches.length > 0 || scopes.length === 0 ? matches : undefined,
      scopes: scopes.length > 0 ? scopes : undefined,
      branches,
    },
  );
  const hasCommand = units.some(({ step }) => kindOf(step) === 'command');
  const settings = { ...(hasCommand && defaults), ...(notify.length > 0 && { notify }) };
  const { steps, origins } = regroup(piece);
  const sections = [
    writeYaml({ monorepo: section }),
    ...(Object.keys(settings).length > 0 ? [keeper.write(settings, Object.keys(defaults).map(unmoved))] : []),
    keeper.write({ steps }, origins),
  ];
  const count = counted(units.filter(({ step }) => kindOf(step) !== 'wait').length, 'step');
  const own = matches !== true && matches.length > 0 ? [counted(matches.length, 'pattern')] : [];
  const when =
    matches === true ? 'always' : [...own, ...scopes.map((scope) => `scope ${scope}`)].join(', ') || 'never';
  return { file: componentFile(name), text: sections.join('\n'), summary: `${count}, ${when}` };
}

/** A group whose steps are in several components stands in each. The merge makes it one again. */
function regroup({ units }: Piece): { steps: Step[]; origins: Origin[] } {
  const [steps, origins]: [Step[], Origin[]] = [[], []];
  let members: Value[] = [];
  for (const [index, { step, place, group }] of units.entries()) {
    if (group && group !== units[index - 1]?.group) {
      members = [];
      origins.push({ to: ['steps', steps.length], from: group.place.path ?? [] });
      steps.push(withFields(group.fields, { steps: members }));
    }
    const to = group ? ['steps', steps.length - 1, 'steps', members.length] : ['steps', steps.length];
    origins.push({ to, from: place.path ?? [] });
    (group ? members : steps).push(step);
  }
  return { steps, origins };
}

function unmoved(key: string): Origin {
  return { to: [key], from: [key] };
}
