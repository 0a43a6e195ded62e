import type { CST, Document, Lexer } from 'yaml';
import { yamlPackage } from '../packages.cjs';
import { MAX_DEPTH, tooDeep } from './anchors.js';
import { QUOTE_IT, YamlError } from './error.js';

/** `yaml` takes some hundred bytes for each token. This is some 80,000 lines of steps. */
const MAX_TOKENS = 750_000;
const TOKENS_PER_DOCUMENT = 100;

const HINTS: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_INDENT: 'Line up the items of one list or map, and close every [ and {.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put text that holds ": " in quotes.',
  MULTILINE_IMPLICIT_KEY: 'Check the indentation, and that each key ends in ": ".',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  BAD_DQ_ESCAPE: 'Double the backslash, or use single quotes.',
};

class BrokenYaml extends YamlError {
  constructor(code: string, message: string, offset: number) {
    const hint = HINTS[code] ?? 'Check the quotes, brackets and indentation here and on the line above.';
    super(`Broken YAML: ${message}`, offset, hint);
  }
}

/** A text's documents as `yaml` parses them, in bounded time and memory. Throws YamlError. */
export function parseTrees(text: string): Document.Parsed[] {
  try {
    return compose(tokens(text, lenientLexer()));
  } catch (error) {
    if (!(error instanceof BrokenYaml)) throw error;
    // The strict lexer sees an unclosed quote or bracket on its own line, not far below.
    compose(tokens(text, new (yamlPackage().Lexer)()));
    throw error;
  }
}

// What we replace inside `yaml`, which has no options for it. The tests fail if a release renames them.
type LexerInside = Record<'parseQuotedScalar' | 'parseFlowCollection', () => Generator<string, unknown>> & {
  indentNext: number;
};
interface ComposerInside {
  onError(at: number | number[] | { offset: number }, code: string, message: string, warning?: boolean): void;
}

/** Like the agent, takes any indentation inside quotes and brackets. */
function lenientLexer(): Lexer {
  const lexer = new (yamlPackage().Lexer)();
  const inside = lexer as unknown as LexerInside;
  for (const method of ['parseQuotedScalar', 'parseFlowCollection'] as const) {
    const strict = inside[method].bind(lexer);
    inside[method] = function* () {
      const { indentNext } = inside;
      inside.indentNext = 0;
      const nextState = yield* strict();
      inside.indentNext = indentNext;
      return nextState;
    };
  }
  return lexer;
}

function* tokens(text: string, lexer: Lexer): Generator<CST.Token> {
  const { CST, Parser } = yamlPackage();
  const parser = new Parser();
  let count = 0;
  let isScalar = false;
  let isLineEmpty = false;
  let indentation = '';
  for (const lexeme of lexer.lex(text)) {
    const type: string | null = isScalar ? 'text' : CST.tokenType(lexeme);
    isScalar = type === 'scalar';
    count += type === 'doc-start' || type === 'doc-end' ? TOKENS_PER_DOCUMENT : 1;
    if (count > MAX_TOKENS) throw tooLong(parser.offset);
    // Lines without content are kept from the parser, whose time grows with the square of their number.
    if (isLineEmpty && type === 'space') {
      indentation += lexeme;
    } else if (isLineEmpty && (type === 'comment' || type === 'newline')) {
      parser.offset += indentation.length + lexeme.length;
      indentation = '';
    } else {
      for (const part of indentation.match(/^ +|.+/g) ?? []) yield* parser.next(part);
      yield* parser.next(lexeme);
      indentation = '';
      isLineEmpty = type === 'newline';
      // The stack also holds the document and the value being read.
      if (parser.stack.length > MAX_DEPTH + 2) throw tooDeep(parser.offset);
    }
  }
  yield* parser.end();
}

function tooLong(offset: number): YamlError {
  return new YamlError(
    'There is too much YAML to check',
    offset,
    'Split the file. One this large must have no mistakes, tabs, tags or repeated keys.',
  );
}

/** Stops at the first error, where `yaml` would collect them all. */
function compose(source: Iterable<CST.Token>): Document.Parsed[] {
  const composer = new (yamlPackage().Composer)({
    schema: 'failsafe',
    resolveKnownTags: false,
    uniqueKeys: false,
    merge: false,
  });
  let first: YamlError | undefined;
  (composer as unknown as ComposerInside).onError = (at, code, message, warning) => {
    // `yaml` would count the lines that we keep from it towards the length of the next key.
    if (warning || code === 'KEY_OVER_1024_CHARS') return;
    const offset = typeof at === 'number' ? at : Array.isArray(at) ? at[0] : at.offset;
    // `yaml` catches this and reports it again, once for each collection on the way out.
    throw (first ??= new BrokenYaml(code, message, offset ?? 0));
  };
  const trees: Document.Parsed[] = [];
  for (const token of source) {
    if (token.type === 'error') throw new BrokenYaml(token.type, token.message, token.offset);
    trees.push(...composer.next(token));
  }
  trees.push(...composer.end());
  const error = trees.flatMap(({ errors }) => errors)[0];
  if (error) throw new BrokenYaml(error.code, error.message, error.pos[0]);
  return trees;
}
