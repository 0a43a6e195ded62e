// Builds one hostile text of up to 5 MB, puts it through the whole model, and prints how that ended.
import { interpolate, parse, stringify } from '../../src/model/pipeline/pipeline.js';
import { MonofoError } from '../../src/model/problems/diagnostic.js';
import { escapeExpansion } from '../../src/model/pipeline/expand.js';
import { offsetFinder } from '../../src/model/yaml/locate.js';

const SIZE = 5_000_000;
const fill = (unit, size = SIZE) => unit.repeat(size / unit.length);
const numbered = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('');
// A document's end marker is enough to call in the full reader.
const unusual = (text) => `${text}\n...\n`;

const TEXTS = {
  'open brackets': () => fill('['),
  'open braces': () => fill('{a: '),
  'nested dashes': () => fill('- '),
  'nested keys': () => fill('a: '),
  'closing brackets': () => fill(']'),
  'stray commas': () => `[${fill(',', 100_000)}]`,
  'unknown tags': () => `a:\n${fill('- !x y\n', 100_000)}`,
  'an alias bomb': () =>
    `a0: &a0 [x]\n${numbered(40, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]\n`)}`,
  'a merge bomb': () =>
    `a0: &a0 {x: 1}\n${numbered(40, (n) => `a${n + 1}: &a${n + 1} {<<: [*a${n}, *a${n}]}\n`)}`,
  'aliases of a long text': () => `a: &a ${fill('x')}\nb: [${fill('*a,', 3000)}]`,
  'deep aliases of many lines': () =>
    `a: &a "${fill('x\\n', 3e6)}"\nb:\n${fill('- ', 190)}[${fill('*a,', 60)}]`,
  'many steps': () =>
    `steps:\n${numbered(85_000, (n) => `  - label: Step ${n}\n    command: make target-${n}\n`)}`,
  'many keys': () => numbered(400_000, (n) => `k${n}: 1\n`),
  'many numeric keys': () => numbered(100_000, (n) => `${100_000 - n}: 1\n`),
  'many repeated keys': () => fill('a: 1\n'),
  'many aliases': () => `a: &a x\nb:\n${fill('- *a\n')}`,
  'many anchors and merges': () =>
    unusual(numbered(8000, (n) => `a${n}: &a${n} {x: 1}\nb${n}: {<<: *a${n}}\n`)),
  'many items on a line': () => `a: [${fill('x,')}]`,
  'many documents': () => fill('---\n'),
  'blank lines and comments': () =>
    unusual(`a:\n  b: 1\nc: |\n  x\n${fill('\n', 200_000)}${fill('#\n', 400_000)}d: 1`),
  'comments below a list': () => unusual(`a:\n- - x\n${fill('\n', 200_000)}${fill(' #\n', 450_000)}- y`),
  'a long line': () => `a: ${fill('x ')}x`,
  'a long key': () => `? ${fill('x')}\n: 1`,
  'a long number': () => `a: ${fill('1')}x`,
  'long spaces': () => `a: x${fill(' ')}y`,
  'many colons': () => `a: ${fill('x:')}x`,
  'many quotes': () => `a: '${fill("''")}'`,
  'many backslashes': () => `a: "${fill('\\\\')}$"`,
  'a long script': () => `a: |\n${fill('  x\n')}`,
  'an open quote': () => `a: "${fill('x\n')}`,
  'open expansions': () => `a: ${fill('${A-')}`,
  'many expansions': () => `a: ${fill('${A-x}$$')}`,
  'a long variable name': () => `a: $${fill('я')}`,
  'variables that double': () =>
    `env:\n  A: x\n${numbered(60, (n) => `  A${n + 1}: $A${n || ''}$A${n || ''}\n`)}`,
  'slices of a long variable': () =>
    `env: { A: ${fill('x', SIZE / 2)} }\na:\n${fill('- ${A:0:1}\n', SIZE / 2)}`,
};

const LOCATED = ['many steps', 'many anchors and merges', 'a long line', 'long spaces', 'many backslashes'];

const shape = process.argv[2];
const text = TEXTS[shape]();
try {
  escapeExpansion(text);
  const pipeline = interpolate(parse(text), {});
  stringify(pipeline, 'yaml');
  stringify(pipeline, 'json');
  if (LOCATED.includes(shape)) {
    const find = offsetFinder(text);
    for (const key of Object.keys(pipeline)) find([key, 'x'], false);
  }
  console.log('read');
} catch (error) {
  if (!(error instanceof MonofoError)) throw error;
  console.log(error.diagnostics[0].message);
}
