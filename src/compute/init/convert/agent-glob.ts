import { escapeGlob } from '../../../model/paths/glob.js';

// The agent's globs differ from ours. Its `**` crosses folders wherever it stands, and `[a-c]` is three
// characters.
//
//   **.go   →  **/*.go
//   api**   →  api*  and  api*/**
//   a**.go  →  a*.go  and  a*/**/*.go

const STAR = Symbol('*');
const ANYTHING = Symbol('**');
/** A `**` that is a whole folder's name, with its slash. It may stand for no folder. */
const FOLDERS = Symbol('**/');

/** Text is already in our syntax. */
type Part = string | typeof STAR | typeof ANYTHING | typeof FOLDERS;

const TOKEN = /\{[\w-]+(?:\.[\w-]+)*(?:,[\w-]+(?:\.[\w-]+)*)+\}|\[(?:\\.|[^\\\]])*\]|\\.|\*\*|./gsu;
const MOST_PATTERNS = 100;

class Untranslatable extends Error {}

/** Globs from the root that together match what one of `if_changed` does. Undefined where there are none. */
export function fromAgentGlob(glob: string): string[] | undefined {
  try {
    const tokens = markFolders(glob.match(TOKEN) ?? []);
    const patterns = limited(readSequence(tokens, false).flatMap((parts) => spell(joinStars(parts))));
    return [...new Set(patterns)];
  } catch (error) {
    if (error instanceof Untranslatable) return undefined;
    throw error;
  }
}

/** The agent looks for these before it reads braces, and uses no slash for two of them. */
function markFolders(tokens: readonly string[]): string[] {
  const marked: string[] = [];
  for (const token of tokens) {
    const isFolders = token === '/' && marked.at(-1) === '**' && (marked.at(-2) ?? '/') === '/';
    if (isFolders) marked[marked.length - 1] = '**/';
    else marked.push(token);
  }
  return marked;
}

/** Takes tokens up to the end of the glob or of an alternative. Braces of plain words stay as they are. */
function readSequence(tokens: string[], inBraces: boolean): Part[][] {
  let alternatives: Part[][] = [[]];
  while (!(inBraces && (tokens[0] === ',' || tokens[0] === '}'))) {
    const token = tokens.shift();
    if (token === undefined) break;
    const endings: Part[][] = token === '{' ? readBraces(tokens) : [[partOf(token)]];
    alternatives = limited(alternatives.flatMap((start) => endings.map((end) => [...start, ...end])));
  }
  return alternatives;
}

function readBraces(tokens: string[]): Part[][] {
  const alternatives: Part[][] = [];
  for (let next: string | undefined = ','; next !== '}'; next = tokens.shift()) {
    if (next === undefined) throw new Untranslatable();
    alternatives.push(...readSequence(tokens, true));
  }
  return alternatives;
}

function partOf(token: string): Part {
  if (token === '*') return STAR;
  if (token === '**') return ANYTHING;
  if (token === '**/') return FOLDERS;
  if (token === '?' || (token.startsWith('{') && token.length > 1)) return token;
  if (!token.startsWith('[')) return escapeGlob(token.replace(/^\\(?=.)/su, ''));
  // To the agent, `[^a]` and `[/]` match a slash.
  if (!/^\[[\w.-]+\]$/.test(token)) throw new Untranslatable();
  return token.replaceAll('-', '\\-');
}

function joinStars(parts: readonly Part[]): Part[] {
  const joined: Part[] = [];
  const isStar = (part: Part | undefined) => part === STAR || part === ANYTHING;
  for (const part of parts) {
    if (!isStar(part) || !isStar(joined.at(-1))) joined.push(part);
    else if (part === ANYTHING) joined[joined.length - 1] = ANYTHING;
  }
  return joined;
}

function spell(parts: readonly Part[]): string[] {
  let texts = [''];
  for (const [index, part] of parts.entries()) {
    const startsName = index === 0 || parts[index - 1] === '/' || parts[index - 1] === FOLDERS;
    const spellings = part === ANYTHING ? spellAnything(startsName, parts[index + 1]) : [textOf(part)];
    texts = limited(texts.flatMap((text) => spellings.map((spelling) => text + spelling)));
  }
  return texts;
}

function textOf(part: Part): string {
  return typeof part === 'string' ? part : part === STAR ? '*' : '**/';
}

function spellAnything(startsName: boolean, next: Part | undefined): string[] {
  if (next === '/') return ['*/**'];
  if (next === undefined) return startsName ? ['**'] : ['*', '*/**'];
  return startsName ? ['**/*'] : ['*', '*/**/*'];
}

function limited<T>(items: T[]): T[] {
  if (items.length > MOST_PATTERNS) throw new Untranslatable();
  return items;
}
