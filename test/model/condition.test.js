import { evaluate, UnreadableCondition } from '../../src/model/pipeline/condition.js';

const VALUES = {
  'build.branch': 'release/1',
  'build.tag': null,
  'build.number': 7,
  'build.labels': ['a', 'b'],
};
const variables = { named: (name) => VALUES[name], env: (name) => ({ SET: 'yes', UNSET: null })[name] };

test.each([
  ['build.branch == "release/1"', true],
  ["build.branch != 'release/1'", false],
  ['build.branch =~ /^RELEASE\\//i && build.tag == null', true],
  ['build.tag =~ /v/', false],
  ['build.tag !~ /v/', true],
  ['build.number == 7 && !(build.tag != null)', true],
  ['false && false || true', true],
  ['build.labels includes "b"', true],
  ['["main", "next"] includes build.branch', false],
  ['build.env("SET") == "yes" && env("UNSET") == null', true],
  ['// A comment\nbuild.tag == null // and another\n  && build.branch != "http://x"', true],
  ['build.author == "x"', undefined],
  ['!build.draft', undefined],
  ['build.author == "x" || build.tag == null', true],
  ['build.author == "x" && build.tag != null', false],
  ['build.author == "x" && build.tag == null', undefined],
])('%s is %s', (text, result) => {
  expect(evaluate(text, variables)).toBe(result);
});

test('what is unknown can be assumed', () => {
  expect([true, false].map((assume) => evaluate('build.author == "x"', { ...variables, assume }))).toEqual([
    true,
    false,
  ]);
});

test.each([
  '',
  'build.branch',
  'build.branch == main',
  'build.branch = "x"',
  '(true',
  'true true',
  'build.branch =~ "x"',
  'build.branch =~ /(/',
  'build.branch =~ /\\Arelease/',
  '('.repeat(100_000),
])('condition %# is unreadable', (text) => {
  expect(() => evaluate(text, variables)).toThrow(UnreadableCondition);
});
