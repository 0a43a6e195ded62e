import { groupBy } from '../../../model/graph/multimap.js';
import { fieldsOf, kindOf } from '../../../model/pipeline/step.js';
import { Names, slugOf, wordsOf } from './names.js';
import type { Condition, Unit } from './unit.js';

/** Neighbouring steps with one condition: a component. */
export interface Piece {
  name: string;
  units: [Unit, ...Unit[]];
  matches: true | string[];
  scopes: string[];
}

export interface Pieces {
  pieces: Piece[];
  scopes: Map<string, string[]>;
  /** The number that sorts before every piece's. */
  zero: string;
}

/** Components stand in the order of their names, so each name starts with its number. */
export function piecesOf(units: readonly Unit[], anchorOf: (unit: Unit) => string | undefined): Pieces {
  const runs = runsOf(units);
  const numbered = (number: number) => String(number).padStart(Math.max(2, String(runs.length).length), '0');
  const lists = runs.flatMap(([{ condition }]) => (condition === 'always' ? [] : listsOf(condition)));
  const uses = groupBy(lists, (list) => JSON.stringify(list));
  const [names, scopeNames] = [new Names(), new Map<string, string>()];
  const scopes = new Map<string, string[]>();

  const pieces = runs.map((run, index): Piece => {
    const [first] = run;
    const slug = nameOf(run, units);
    const piece = { name: `${numbered(index + 1)}-${slug}`, units: run };
    if (first.condition === 'always') return { ...piece, matches: true, scopes: [] };
    const all = listsOf(first.condition);
    // A long list is written once, however many components have it.
    const own = all.find((list) => list.length < 2 || uses.get(JSON.stringify(list))?.length === 1);
    const scopeOf = (list: string[]) => {
      const id = JSON.stringify(list);
      const name =
        scopeNames.get(id) ?? names.fresh(wordsOf(anchorOf(first)?.replace(/if.changed/, '') ?? '') || slug);
      scopeNames.set(id, name);
      scopes.set(name, list);
      return name;
    };
    return { ...piece, matches: own ?? [], scopes: all.filter((list) => list !== own).map(scopeOf) };
  });
  return { pieces, scopes, zero: numbered(0) };
}

function runsOf(units: readonly Unit[]): Piece['units'][] {
  const runs: Piece['units'][] = [];
  const ruleOf = ({ condition, branches, notify = [] }: Unit) =>
    JSON.stringify([condition, branches, notify]);
  for (const unit of units) {
    const run = runs.at(-1);
    if (run && (ruleOf(run[0]) === ruleOf(unit) || mayFollow(unit, run))) run.push(unit);
    else runs.push([unit]);
  }
  return runs;
}

/** A plain wait needs no component of its own: skipping keeps the order that it gives. */
function mayFollow({ step, group, condition, branches, notify = [] }: Unit, run: readonly Unit[]): boolean {
  const isPlain = kindOf(step) === 'wait' && Object.keys(fieldsOf(step)).every((field) => field === 'wait');
  const isCertain = condition === 'always' && !branches && notify.length === 0;
  return isPlain && isCertain && (!group || group === run.at(-1)?.group);
}

/** Lists that take nothing away can be one. */
function listsOf(condition: Exclude<Condition, 'always'>): string[][] {
  const narrowed = condition.filter((list) => list.some((pattern) => pattern.startsWith('!')));
  const plain = [...new Set(condition.filter((list) => !narrowed.includes(list)).flat())];
  return plain.length > 0 ? [plain, ...narrowed] : narrowed;
}

/** After its first step, or that step's group if all of the group is here. */
function nameOf(run: Piece['units'], units: readonly Unit[]): string {
  const { step, group } = run.find((unit) => kindOf(unit.step) !== 'wait') ?? run[0];
  const isWhole = group && units.every((unit) => unit.group !== group || run.includes(unit));
  return slugOf(isWhole ? group.fields : step);
}
