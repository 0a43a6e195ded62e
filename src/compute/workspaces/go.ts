import { errorAt, type Place, type Problem } from '../../model/problems/problem.js';
import { decodeText } from '../../model/yaml/decode.js';
import type { RawFile } from '../config/document.js';
import { foldersWith, linkPackages, pathFrom, readDeclarations } from './manifests.js';
import { missingMembers } from './member-globs.js';
import { fileIn, ROOT, type WorkspaceKind } from './workspace.js';

const MANIFEST = 'go.mod';
/** A go.mod in one of these is data of the module around it. */
const NO_MODULES = /(^|\/)(testdata|vendor|node_modules)(\/|$)/;
const TOKEN = /\/\/.*|"(?:[^"\\]|\\.)*"|`[^`]*`|[()]|=>|(?:(?!\/\/|=>)[^\s()"`])+|["`]/g;
const FORMS: Record<string, { example: string; fits: (words: string[]) => boolean }> = {
  module: { example: 'module example.com/name', fits: (words) => words.length === 1 },
  use: { example: 'use ./folder', fits: (words) => words.length === 1 },
  require: { example: 'require example.com/name v1.2.3', fits: (words) => words.length === 2 },
  replace: {
    example: 'replace example.com/name => ../folder',
    fits: (words) => [1, 2].includes(words.indexOf('=>')) && words.at(-1) !== '=>',
  },
};

/** One line of a go.mod or go.work, with the verb of its block. */
interface Directive {
  verb: string;
  words: string[];
  place: Place;
}

export const go: WorkspaceKind = {
  name: 'go',
  manifest: MANIFEST,
  rootFiles: ['go.work', 'go.work.sum', '.go-version'],
  // Each module has a go.sum of its own.
  lockFiles: {},
  includesRoot: true,
  innermostOwns: true,
  hint: 'Give each module a go.mod, and list them in go.work if there is one.',
  nameIn: (raw) => firstWords(readDirectives(raw, []), 'module')[0],

  async read(snapshot, problems) {
    const [work] = await snapshot.read(['go.work']);
    const shared = work ? readDirectives(work, problems) : [];
    const used = new Map(
      shared
        .filter(({ verb }) => verb === 'use')
        .flatMap(({ words: [text = ''], place }) =>
          pathFrom(ROOT, text).map((dir) => [dir, { text, place }] as const),
        ),
    );
    const members = new Set(
      work
        ? used.keys()
        : [ROOT, ...foldersWith(MANIFEST, snapshot, () => true).filter((dir) => !NO_MODULES.test(dir))],
    );
    const replaced = localReplacements(shared, ROOT);
    const vendored = work && snapshot.files.has('vendor/modules.txt') ? ['vendor'] : [];

    const modules = await readDeclarations(snapshot, MANIFEST, [...members], (raw, dir) => {
      const known = problems.length;
      const directives = readDirectives(raw, problems);
      const [name] = firstWords(directives, 'module');
      // An empty go.mod is the usual way to keep a folder out of a module.
      if (name === undefined && problems.length === known && directives.length > 0) {
        const source = { file: raw.file, text: decodeText(raw.bytes).text };
        problems.push(
          errorAt({ source }, 'This go.mod names no module', 'Start it with "module example.com/name".'),
        );
      }
      if (name === undefined) return undefined;
      const names = firstWords(directives, 'require');
      const replacements = [
        ...localReplacements(directives, dir),
        ...replaced.filter((one) => names.includes(one.name)),
      ];
      const paths = [...replacements.map(({ path }) => path), ...vendored];
      return {
        dir,
        name,
        isMember: members.has(dir),
        files: [raw.file, fileIn(dir, 'go.sum')],
        paths,
        names,
      };
    });
    problems.push(...missingMembers(used, modules, MANIFEST));

    // The modules of a go.work share one version of each dependency, so one's go.mod can raise another's.
    const manifests = [...used.keys()].map((dir) => fileIn(dir, MANIFEST));
    const packages = linkPackages(modules).map((one) =>
      one.external.length > 0 ? { ...one, files: [...new Set([...one.files, ...manifests])] } : one,
    );
    return { packages, rootDependencies: [] };
  },
};

function firstWords(directives: readonly Directive[], wanted: string): string[] {
  return directives.flatMap(({ verb, words }) => (verb === wanted ? words.slice(0, 1) : []));
}

function localReplacements(directives: readonly Directive[], dir: string): { name: string; path: string }[] {
  return directives.flatMap(({ verb, words }) => {
    const [name = '', target = ''] = [words[0], words[words.indexOf('=>') + 1]];
    const isLocal = verb === 'replace' && /^\.\.?([/\\]|$)/.test(target);
    return isLocal ? pathFrom(dir, target).map((path) => ({ name, path })) : [];
  });
}

/** Directives that we have no use for are not checked, as later versions of Go add some. */
function readDirectives({ file, bytes }: RawFile, problems: Problem[]): Directive[] {
  const source = { file, text: decodeText(bytes).text };
  const directives: Directive[] = [];
  let block: Directive | undefined;
  for (const { 0: line, index: offset } of source.text.matchAll(/\S.*/g)) {
    const place = { source, offset };
    const tokens = (line.match(TOKEN) ?? []).filter((token) => !token.startsWith('//'));
    if (tokens.length === 0) continue;
    const [verb = '', ...words] = [...(block ? [block.verb] : []), ...tokens];
    const form = Object.hasOwn(FORMS, verb) ? FORMS[verb] : undefined;
    if (block && tokens.join() === ')') block = undefined;
    else if (!block && words.join('') === '(') block = { verb, words, place };
    else if (words.join('') === '()') continue;
    else if (
      !/^[a-z]+$/.test(verb) ||
      words.some((word) => /^["`()]$/.test(word)) ||
      form?.fits(words) === false
    ) {
      const hint = form ? `Write it like "${form.example}".` : 'Start it with a word such as "require".';
      problems.push(errorAt(place, 'Cannot read this line', hint));
    } else directives.push({ verb, words: words.map(unquote), place });
  }
  if (block)
    problems.push(errorAt(block.place, `This "${block.verb}" block is never closed`, 'End it with ")".'));
  return directives;
}

function unquote(word: string): string {
  if (word.startsWith('"')) return word.slice(1, -1).replace(/\\(.)/g, '$1');
  return word.startsWith('`') ? word.slice(1, -1) : word;
}
