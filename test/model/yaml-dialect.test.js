import { decodeText } from '../../src/model/yaml/decode.js';
import { readFast } from '../../src/model/yaml/fast-reader.js';
import { readFully } from '../../src/model/yaml/full-reader.js';
import { offsetFinder } from '../../src/model/yaml/locate.js';
import { readYaml, YamlError } from '../../src/model/yaml/read.js';
import { Literal, sameValue, textOf } from '../../src/model/yaml/value.js';
import { writeJson, writeYaml } from '../../src/model/yaml/write.js';
import { exactly, LAST_BLOCKS } from '../support/yaml-cases.js';

const read = (text) => readYaml(text)[0].value;

function refusal(text) {
  try {
    return readYaml(text);
  } catch (error) {
    expect(error).toBeInstanceOf(YamlError);
    return { message: error.message, line: text.slice(0, error.offset).split('\n').length };
  }
}

describe.each([
  ['the fast reader', readFast],
  ['the full reader', (text) => read(`${text}\n...\n`)],
])('%s', (_, read) => {
  test.each([
    ...['yes', 'no', 'on', 'off', 'y', 'n', '12:30', '1.2.3', '0x', 'tRUE'].map((word) => [
      word,
      'string',
      word,
    ]),
    ...['true', 'True', 'TRUE'].map((word) => [word, 'boolean', 'true']),
    ...['false', 'False', 'FALSE'].map((word) => [word, 'boolean', 'false']),
    ...['~', 'null', ''].map((word) => [word, 'null', '']),
    ['0755', 'number', '493'],
    ['0o755', 'number', '493'],
    ['0x2A', 'number', '42'],
    ['1_000', 'number', '1000'],
    ['1e3', 'number', '1000'],
    ['1e6', 'number', '1e+06'],
    ['1234567.5', 'number', '1.2345675e+06'],
    ['-0.0', 'number', '-0'],
    ['1.10', 'number', '1.1'],
    ['089', 'number', '89'],
    ['12345678901234567890', 'number', '12345678901234567890'],
    ['2024-01-02', 'timestamp', '2024-01-02'],
    ['2024-01-02T03:04:05Z', 'timestamp', '2024-01-02T03:04:05Z'],
    ['"0755"', 'string', '0755'],
  ])('reads %j as the %s %j', (source, type, text) => {
    const { a } = read(`a: ${source}\n`);
    expect(a instanceof Literal ? a.kind : a === null ? 'null' : typeof a).toBe(type);
    expect(textOf(a)).toBe(text);
  });

  test.each([
    ['a written key wins after <<', '{ <<: *x, a: 0 }', '{"a":0,"b":{"c":1}}'],
    ['a written key wins before <<', '{ b: 0, <<: *x }', '{"b":0,"a":1}'],
    ['the earlier of a list wins', '{ <<: [*y, *x] }', '{"b":{"d":2},"e":2,"a":1}'],
    ['the earlier of two << wins', '{ <<: *x, <<: *y }', '{"a":1,"b":{"c":1},"e":2}'],
    ['merged keys sit at the <<', '{ p: 0, <<: { q: 0 }, r: 0 }', '{"p":0,"q":0,"r":0}'],
    ['a quoted << is a key', '{ "<<": 1 }', '{"<<":1}'],
    ['numeric keys keep their order', '{ b: 0, 10: 0, 2: 0 }', '{"b":0,"10":0,"2":0}'],
    ['__proto__ is a key', '{ <<: { __proto__: { a: 1 } } }', '{"__proto__":{"a":1}}'],
    ['JSON is YAML', '{"a":[1,"\\u00e9",null]}', '{"a":[1,"é",null]}'],
    ['brackets need no indentation', '[\na,\n[b\n],\n]', '["a",["b"]]'],
  ])('%s', (_, source, expected) => {
    const { it } = read(`x: &x { a: 1, b: { c: 1 } }\ny: &y { b: { d: 2 }, e: 2 }\nit: ${source}`);
    expect(exactly(it)).toBe(expected);
  });

  test.each([
    ['|', 'a\nb\n\n c\nd\n'],
    ['|-', 'a\nb\n\n c\nd'],
    ['|+', 'a\nb\n\n c\nd\n\n'],
    ['>', 'a b\n\n c\nd\n'],
  ])('reads a %s block', (header, text) => {
    expect(read(`x: ${header}\n  a\n  b\n\n   c\n  d\n\ny: 1`).x).toBe(text);
  });
});

describe.each([
  ['the fast reader', readFast],
  ['the full reader', (text) => readFully(text)[0].value],
])('at the end of a text, %s', (_, read) => {
  test.each(LAST_BLOCKS)('reads %j as %j', (block, value) => expect(read(`x: ${block}`).x).toBe(value));
});

describe('readYaml', () => {
  test.each([
    ['x: |\n  a ', 'a '],
    ['x: |\n  a\n  ', 'a\n'],
  ])('adds no line break to %j', (text, value) => expect(read(text).x).toBe(value));

  test('gives a repeated key its first place and last value, and reports it', () => {
    const [{ value, duplicates }] = readYaml('x:\n  a: 1\n  b: 2\n  a: 3\n');
    expect(exactly(value)).toBe('{"x":{"a":3,"b":2}}');
    expect(duplicates).toEqual([{ path: ['x', 'a'], offset: 19 }]);
  });

  test('takes a key below long comments', () => {
    expect(read(`a: 1\n${'# note\n'.repeat(200)}b: 2\n...`)).toEqual({ a: 1, b: 2 });
  });

  test('gives each document that is not empty', () => {
    expect(readYaml('---\n---\na: 1\n---\n- b\n').map(({ value }) => value)).toEqual([{ a: 1 }, ['b']]);
    expect(readYaml('# nothing\n')).toEqual([]);
  });

  test.each([
    ['a: &k b\n*k : c', { a: 'b', b: 'c' }],
    ['a: &k [&k 1]\nb: *k', { a: [1], b: 1 }],
    ['a: !!str 1\nb: !!int "2"\nc: !!binary aGk=', { a: '1', b: 2, c: 'hi' }],
    ['a:\n  b: "one\ntwo"\n  c: \'three\n  four\'\n  d: 5', { a: { b: 'one two', c: 'three four', d: 5 } }],
    ['a: one\n  two\n', { a: 'one two' }],
  ])('reads %j', (text, value) => expect(read(text)).toEqual(value));

  test.each([
    ['a: &x [*x]', '*x contains itself', 1],
    ['a: 1\nb: *.js', '*.js names no anchor', 2],
    ['a: 1\n~: 2', 'A key must be text', 2],
    ['a: {{b}}', 'A key must be text', 1],
    ['<<: text', '<< takes a map or a list of maps', 1],
    ['a: !main', 'YAML reads !main as a tag, not as text', 1],
    ['a:\n\n# note\n\tb: 1', 'Broken YAML: Tabs are not allowed as indentation', 4],
    ['a: "open\nb: 1\nc: "x"\n', 'Broken YAML: Missing closing "quote', 1],
    ['# note\n```yaml\na: 1\n```\n', 'A Markdown code fence is not YAML', 2],
    ['a: 1\nb:\u00A02\nc: 3', 'There is a no-break space (U+00A0), which YAML reads as text', 2],
    ['a: 1\nb:\u30002\nc: 3', 'There is an unusual space (U+3000), which YAML reads as text', 2],
    ['a: "b:\u00A0c"\nd: e: f', 'Broken YAML: Nested mappings are not allowed in compact mappings', 2],
    ['a: |\n  ```\nd: e: f', 'Broken YAML: Nested mappings are not allowed in compact mappings', 3],
    ['a: 1\n\n# note\n\nb: c: d', 'Broken YAML: Nested mappings are not allowed in compact mappings', 5],
  ])('refuses %j', (text, message, line) => expect(refusal(text)).toEqual({ message, line }));

  test.each([
    ['brackets', (depth) => `${'['.repeat(depth)}x${']'.repeat(depth)}`],
    ['dashes', (depth) => `${'- '.repeat(depth)}x`],
    ['aliases', (depth) => `- &a ${'['.repeat(50)}x${']'.repeat(50)}\n- ${'- '.repeat(depth - 51)}*a`],
  ])('takes %s 100 deep and no deeper', (_, nested) => {
    expect(read(`${nested(100)}\n...`)).toEqual(readFast(nested(100)));
    expect(refusal(nested(101)).message).toBe('Values are nested more than 100 deep');
  });
});

describe('writing', () => {
  const value = read('b: [0755, 12345678901234567890, 1.10]\n2: "yes"\n1: "a\\nb\\n"\nc: {}');

  test('YAML keeps order and spelling', () => {
    expect(writeYaml(value)).toBe(
      'b:\n  - 0755\n  - 12345678901234567890\n  - 1.10\n"2": "yes"\n"1": |\n  a\n  b\nc: {}\n',
    );
  });

  test('JSON keeps order and digits', () => {
    expect(writeJson(value).replace(/\s/g, '')).toBe(
      '{"b":[493,12345678901234567890,1.10],"2":"yes","1":"a\\nb\\n","c":{}}',
    );
  });
});

test('sameValue ignores order, and takes __proto__ for a key', () => {
  expect(sameValue(read('{ a: 0x10, b: [1] }'), read('{ b: [1], a: 020 }'))).toBe(true);
  expect(sameValue(read('__proto__: {}'), read('a: {}'))).toBe(false);
});

describe('decodeText', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['UTF-8 with a mark', Buffer.from('\uFEFFa: é😀\n')],
    ['CRLF', Buffer.from('a: é😀\r\n')],
    ['UTF-16LE with a mark', utf16('\uFEFFa: é😀\r\n')],
    ['UTF-16BE with a mark', utf16('\uFEFFa: é😀\n').swap16()],
    ['UTF-16LE', utf16('a: é😀\n')],
    ['UTF-16BE', utf16('a: é😀\n').swap16()],
  ])('reads %s', (_, bytes) => expect(decodeText(bytes)).toEqual({ text: 'a: é😀\n', exact: true }));

  test('says when bytes were replaced', () => {
    expect(decodeText(Buffer.from('a: é', 'latin1'))).toEqual({ text: 'a: \uFFFD', exact: false });
  });
});

describe('offsetFinder', () => {
  const text = [
    '# note',
    'base: &base { <<: { deep: first }, own: mine }',
    'steps:',
    '',
    '  # note',
    '  - wait',
    '  - <<: [*base, { deep: second }]',
    '    twice: early',
    '    twice: late',
    '    0x10: hex',
    '    list:',
    '      - item',
    '  - *base',
  ].join('\n');

  test.each([
    [[], false, 'base:'],
    [['steps', 0], false, 'wait'],
    [['steps', 1, 'twice'], false, 'late'],
    [['steps', 1, 'twice'], true, 'twice: late'],
    [['steps', 1, '16'], false, 'hex'],
    [['steps', 1, 'list'], false, 'list:'],
    [['steps', 1, 'deep'], false, 'first'],
    [['steps', 2, 'own'], false, 'mine'],
    [['steps', 9, 'none'], false, 'steps:'],
  ])('finds %j (key: %s) at %j', (path, onKey, found) => {
    expect(offsetFinder(text)(path, onKey)).toBe(text.indexOf(found));
  });

  test('points at the start of a text that it cannot read', () => {
    expect(offsetFinder('a: [')(['a'], false)).toBe(0);
  });
});
