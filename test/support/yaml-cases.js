import fc from 'fast-check';
import { entriesOf, isMap, Literal, mapOf } from '../../src/model/yaml/value.js';
import { resolvePlain } from '../../src/model/yaml/scalar.js';

/** A value as text that differs whenever a type, a spelling or the order of keys does. */
export function exactly(value) {
  if (Array.isArray(value)) return `[${value.map(exactly)}]`;
  if (isMap(value)) return `{${entriesOf(value).map(([key, item]) => `${exactly(key)}:${exactly(item)}`)}}`;
  return value instanceof Literal ? `${value.kind}(${value.source}=${value.text})` : JSON.stringify(value);
}

const words = (text) => text.split(/\s+/);
const TYPED = words(
  '1 -7 0.5 1.10 0755 0x2A 1e3 1_000 089 12345678901234567890 true False null ~ 2024-01-02',
);

const FRAGMENTS = [
  ...words(
    `a b x1 10 - -- --- ... : :: # ' '' " \\ \\n \\u00e9 \\x , [ ] { } & &a * *a ! !!str | |- |+ > >- |2`,
  ),
  ...words('? % @ ` $ << <<: __proto__ yes No null true .inf 0o7 é 😀'),
  ...[' ', ' ', '  ', '\n', '\n', '\n\n', '\n ', '\n  ', '\n    ', ': ', ':\n', '- ', ' #', '\n#', '\n---\n'],
  ...['\t', '\r', '\0', '\x1f', '\x7f', '\x85', '\xa0', '\u2028', '\ufeff', '\ud800'],
];

const awkwardText = fc.oneof(
  { weight: 4, arbitrary: fc.string({ unit: fc.constantFrom(...FRAGMENTS), maxLength: 6 }) },
  fc.constantFrom(...TYPED, 'k'.repeat(1030)),
  fc.string({ unit: 'binary', maxLength: 4 }),
);

export const { value: anyValue, map: anyMap } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    awkwardText,
    fc.constantFrom(...TYPED).map(resolvePlain),
    fc.array(tie('value'), { maxLength: 4 }),
    tie('map'),
  ),
  map: fc.array(fc.tuple(awkwardText, tie('value')), { maxLength: 4 }).map(mapOf),
}));

const KEYS = [
  ...words(
    'steps label command env key depends_on A_B x-y 10 2 0755 true docker#v5.9.0 __proto__ toString é',
  ),
  ...['"a: b"', "'it''s'", '"<<"', 'two words', 'ssh://git@host/p.git#v1'],
];
const FLOW_SCALARS = [
  ...TYPED,
  ...words('wait src/**/*.ts node:20 a#b $$HOME --flag it\'s 😀 "" \'\' "a\\tb\\u00e9\\"\\\\" \'[a],#\''),
  ...['make test', '":rocket: Go # now"', "' it''s '"],
];
const SCALARS = [...FLOW_SCALARS, 'echo "${A:-b}" | tee [x], y', 'a == "b" && !c'];
const SCRIPT_LINES = ['make', 'echo "a: b" # c', '# note', '- x', '', '', '  indented', 'trailing  ', '---'];

/** Writes one document in a mix of the styles that people use. `next(n)` chooses a number below n. */
class Author {
  anchors = [];
  mapAnchors = [];
  anchorCount = 0;

  constructor(next) {
    this.next = next;
  }

  pick = (choices) => choices[this.next(choices.length)];
  rarely = (text, odds = 8) => (this.next(odds) === 1 ? text : '');
  some = (make) => Array.from({ length: 1 + this.next(3) }, make);
  keys = () => [...new Set(this.some(() => this.pick(KEYS)))];
  alias = (names) => (names.length > 0 ? `*${this.pick(names)}` : '{}');

  document() {
    const start = this.rarely('# top\n') + this.rarely(`---${this.lineEnd()}`);
    const indent = this.rarely('  ');
    const kind = this.pick(['map', 'map', 'map', 'list', 'flow']);
    const body = kind === 'flow' ? `[${this.flow(0)}]\n` : this[kind](indent, 0);
    const text = start + indent + body;
    return this.next(8) === 1 ? text.trimEnd() : text;
  }

  lineEnd() {
    const gap = () => this.rarely(`${' '.repeat(this.next(7))}${this.pick(['', '#c', '# a: b'])}\n`);
    return `${this.rarely(this.pick([' ', ' # note']))}\n${gap()}${gap()}`;
  }

  map(indent, depth) {
    const entry = (key) => {
      if (this.next(8) !== 1) return `${key}:${this.value(indent, depth, true)}`;
      const merge = () => this.alias(this.mapAnchors);
      return `<<: ${this.next(2) ? merge() : `[${this.some(merge).join(', ')}]`}${this.lineEnd()}`;
    };
    return this.keys().map(entry).join(indent);
  }

  list(indent, depth) {
    return this.some(() => {
      if (depth > 3 || this.next(2)) return `-${this.value(indent, depth, false)}`;
      const gap = this.pick([' ', ' ', '   ']);
      return `-${gap}${this[this.pick(['map', 'map', 'list'])](`${indent} ${gap}`, depth + 1)}`;
    }).join(indent);
  }

  value(indent, depth, inMap) {
    const leaves = ['scalar', 'scalar', 'flow', 'script', 'empty', 'alias', 'below'];
    const kind = this.pick(depth > 3 ? leaves : [...leaves, 'map', 'map', 'list', 'list']);
    if (kind === 'alias') return ` ${this.alias(this.anchors)}${this.lineEnd()}`;
    const anchor = this.rarely(`a${this.anchorCount++ || ''}`, 4);
    const text = (anchor && ` &${anchor}`) + this.content(kind, indent, depth, inMap);
    if (anchor) this.anchors.push(anchor);
    if (anchor && kind === 'map') this.mapAnchors.push(anchor);
    return text;
  }

  content(kind, indent, depth, inMap) {
    const deeper = indent + this.pick(['  ', '  ', ' ', '    ']);
    if (kind === 'empty') return this.lineEnd();
    if (kind === 'scalar') return ` ${this.rarely(' ')}${this.pick(SCALARS)}${this.lineEnd()}`;
    if (kind === 'flow') return ` ${this.flow(depth, 1 + this.next(2))}${this.lineEnd()}`;
    if (kind === 'below') return `${this.lineEnd()}${deeper}${this.pick(['"a"', '[a, b]'])}${this.lineEnd()}`;
    if (kind === 'script') {
      const header = this.pick(['|', '>']) + this.pick(['', '-', '+']) + this.rarely(' # note');
      const lines = ['set -e', ...this.some(() => this.pick(SCRIPT_LINES))];
      return ` ${header}\n${lines.map((line) => `${line || this.next(2) ? deeper : ''}${line}\n`).join('')}`;
    }
    const own = kind === 'list' && inMap && this.next(2) ? indent : deeper;
    return this.lineEnd() + own + this[kind](own, depth + 1);
  }

  flow(depth, kind = depth > 4 ? 0 : this.next(5)) {
    const gap = () => (this.next(6) === 1 ? this.lineEnd() + ' '.repeat(this.next(9)) : this.pick(['', ' ']));
    const wrap = (items) => gap() + items.join(`,${gap()}`) + this.rarely(',') + gap();
    const item = () => this.flow(depth + 2);
    if (kind === 1) return `[${wrap(this.some(item))}]`;
    if (kind === 2) return `{${wrap(this.keys().map((key) => `${key}: ${item()}`))}}`;
    return kind === 3 ? this.pick(['[]', '{ }', this.alias(this.anchors)]) : this.pick(FLOW_SCALARS);
  }
}

/** Valid YAML in everyday styles. */
export const ordinaryDocument = fc.noBias(fc.integer({ min: 1, max: 2 ** 31 - 2 })).map((seed) => {
  let state = seed;
  return new Author((count) => (state = (state * 48271) % (2 ** 31 - 1)) % count).document();
});

const edit = fc.noBias(
  fc.tuple(
    fc.nat(),
    fc.constantFrom(0, 0, 1, 1, 2, 5),
    fc.oneof(fc.constantFrom(...FRAGMENTS), fc.constantFrom('', ' ')),
  ),
);

/** An ordinary document after a few slips of the hand. */
export const mutatedDocument = fc
  .tuple(ordinaryDocument, fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([document, edits]) =>
    edits.reduce((text, [place, removed, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + removed);
    }, document),
  );

/** Pieces of YAML's syntax in no order. */
export const noise = fc
  .tuple(
    fc.constantFrom('', 'a: ', '- ', 'a:\n  ', '[', 'a: {', 'a: |\n  '),
    awkwardText,
    fc.constantFrom('', ']', '}', ': b'),
  )
  .map((parts) => parts.join(''));

/** Block scalars that end a text, each with what the agent reads. */
export const LAST_BLOCKS = [
  ['|\n  a\n  b', 'a\nb'],
  ['|\n  a\n  b\n', 'a\nb\n'],
  ['|+\n  a\n\n  b', 'a\n\nb'],
  ['|+\n  a\n\n', 'a\n\n'],
  ['|-\n  a\n  b', 'a\nb'],
  ['>\n  a\n  b', 'a b'],
  ['| # note\n  a\n  # b', 'a\n# b'],
  ['|\n  a\n# note', 'a\n'],
];
