import { interpolate } from '../support/buildkite/agent/interpolate.js';

const env = { A: 'abcdef', EMPTY: '', NESTED: '$A', É: 'é!' };

test.each([
  ['$A ${A}x $Ax $NESTED $constructor}', 'abcdef abcdefx  $A }'],
  ['${EMPTY:-x} ${EMPTY-x} ${NO-x} ${NO:-${NO:-$A}}', 'x  x abcdef'],
  ['${EMPTY?no}${A:-${NO?unused}}', 'abcdef'],
  ['${A:2} ${A:1:2} ${A: -2} ${A:1:-1} ${A:9} ${É:2}', 'cdef bc ef bcde  !'],
  ['$$A \\$A \\\\$A $${X:-$A}', '$A $A \\\\abcdef ${X:-abcdef}'],
  ['$(a) $1 $_A $', '$(a) $1 $_A $'],
])('%s', (text, expanded) => {
  expect(interpolate(text, env)).toBe(expanded);
});

test.each(['${_A}', '${A:?m}', '${A:+x}', '${A', '${A:-x'])('%s cannot be parsed', (text) => {
  expect(() => interpolate(text, env)).toThrow('cannot parse');
});

test('a required variable must be set', () => {
  expect(() => interpolate('${NO?}', env)).toThrow('$NO: not set');
});
