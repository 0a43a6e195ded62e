import fc from 'fast-check';
import { escapeExpansion, expand } from '../../src/model/pipeline/expand.js';
import { InputError } from '../../src/model/problems/input-error.js';
import { runs } from '../support/property-runs.js';

const env = { V: 'value', EMPTY: '', WIDE: 'éa', REF: '$V', É_1: 'letter', _A: 'hidden' };

test.each([
  ['$V ${V}s $Vs ${UNSET}.', 'value values  .'],
  ['$É_1-', 'letter-'],
  ["$REF '$V'", "$V 'value'"],
  ['$constructor', ''],
  ['${V:-x} ${EMPTY:-x} ${UNSET:-x}', 'value x x'],
  ['${V-x} ${EMPTY-x} ${UNSET-x}', 'value  x'],
  ['${V?m}${EMPTY?m}', 'value'],
  ['${V:1} ${V:1:2} ${V:9} ${V:3:9}', 'alue al  ue'],
  ['${V: -2} ${V: -9} ${V:1:-1} ${V:3:-4}.', 'ue value alu .'],
  ['${WIDE:2}', 'a'],
  ['$$V \\$V', '$V $V'],
  ['$${X:-$V}', '${X:-value}'],
  ['\\\\$V \\n', '\\\\value \\n'],
  ['$(date) $1 $_A $', '$(date) $1 $_A $'],
  ['${UNSET:-${EMPTY:-$V}}}', 'value}'],
  ['${V:-${UNSET?unused}}', 'value'],
])('expands %s', (text, expected) => expect(expand(text, env)).toBe(expected));

test.each([
  ['${UNSET?give $V}', '$UNSET: give value'],
  ['${UNSET?}', '$UNSET: not set'],
  ['${_A}', 'a name that starts with a letter must follow ${'],
  ['${V:?m}', '${V must go on with }, :-, -, ? or :offset'],
  ['${V:+x}', '${V must go on with }, :-, -, ? or :offset'],
  ['${V', '${V must go on with }, :-, -, ? or :offset'],
  ['${V:-x', '${V is not closed'],
  ['${V-'.repeat(101), '${…} is nested more than 100 deep'],
])('refuses %s', (text, message) => expect(() => expand(text, env)).toThrow(new InputError(message)));

const pieces = [
  '$',
  '$',
  '\\',
  '\\',
  '${',
  '${V',
  '}',
  'V',
  'EMPTY',
  ':',
  '-',
  '?',
  '1',
  ' ',
  '(',
  'é',
  '\n',
  '\ud800',
];
const texts = fc.oneof(
  { weight: 5, arbitrary: fc.string({ unit: fc.constantFrom(...pieces), maxLength: 14 }) },
  fc.string({ unit: 'binary' }),
);

test('any text expands, or is refused with an InputError', () => {
  const survives = (text) => {
    try {
      return typeof expand(text, env) === 'string';
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(fc.property(texts, survives), runs(3000));
});

test('escaped text expands to itself', () => {
  const returns = (text) => expand(escapeExpansion(text), env) === text;
  fc.assert(fc.property(texts, returns), runs(3000));
});
