import { parse } from 'yaml';
import { Schedule } from '../support/buildkite/schedule/schedule.js';

/** Steps in YAML's flow style. `$a` stands for a command step's attributes with the key `a`. */
const steps = (text) => parse(`[${text.replace(/\$(\w+)/g, 'key: $1, command: $1')}]`);
const failBad = (job) => (job.command === 'bad' ? 3 : 0);
const play = (text, options) => new Schedule(steps(text), options).run(failBad, options);

test.each([
  ['free steps run backwards', '{$a}, {$b}, {$c}', 'c b a'],
  ['a wait separates', '{$a}, {$b}, wait, {$c}, {$d}', 'b a d c'],
  ['depends_on ignores a wait', '{$a}, {$b}, wait, {$c, depends_on: b}', 'b c a'],
  ['~ and [] free a step', '{$a}, wait, {$b, depends_on: ~}, {$c, depends_on: []}', 'c b a'],
  ['a named wait holds', '{$a}, {wait: ~, key: w}, {$b, depends_on: w}', 'a b'],
  ['id and identifier', '{id: a, command: x}, {identifier: b, command: x, depends_on: [{step: a}]}', 'a b'],
  ['nested forms', '{command: {$a}}, {waiter: {key: w}}, {script: {$b, depends_on: w}}', 'a b'],
  ['waits in groups are local', '{group: g, steps: [{$a}, wait, {$b}]}, {$c}', 'c a b'],
  ['a wait holds a group', '{$a}, {type: waiter}, {group: g, steps: [{$b}]}', 'a b'],
  ['a group key means all of it', '{group: g, key: g, steps: [{$a}, {$b}]}, {$c, depends_on: g}', 'b a c'],
  ['a group passes depends_on down', '{$a}, {group: g, depends_on: a, steps: [{$b, depends_on: []}]}', 'a b'],
  ['a skipped step holds nothing', '{$a}, {$b, skip: true, depends_on: a}, {$c, depends_on: b}', 'c a'],
  ['a skipped block leaves the wait', '{$a}, wait, {block: x, branches: other}, {$b}', 'a b'],
  ['branches', '{$a, branches: "m* !mint"}, {$b, branches: ["!main"]}, {$c, branches: x}', 'a'],
  ['if', `{$a, if: 'build.branch =~ /^m/ && !(build.tag != null)'}, {$b, if: 'build.branch == "x"'}`, 'a'],
  ['a group passes if down', '{group: g, if: "false", steps: [{$a}]}, {$b}', 'b'],
  ['parallelism', '{$a, parallelism: 2}', 'a a'],
  ['a matrix', '{command: "x{{matrix}}", matrix: [1, 2]}', 'x2 x1'],
  ['a trigger', '{trigger: other}, wait, {$a}', 'other a'],
  ['a soft failure', '{$bad, soft_fail: [{exit_status: 3}]}, wait, {$a}', 'bad a'],
])('%s', async (_, text, order) => {
  expect(await play(text)).toEqual({ state: 'passed', blocked: false, ran: order.split(' '), errors: [] });
});

test.each([
  ['stops at a wait', '{$bad}, wait, {$a}', 'bad'],
  ['stops a chain', '{$bad}, {$a, depends_on: bad}, {$b, depends_on: a}', 'bad'],
  ['is hard for another status', '{$bad, soft_fail: [{exit_status: 1}]}, wait, {$a}', 'bad'],
  ['passes continue_on_failure', '{$bad}, {wait: ~, continue_on_failure: true}, {$a}, wait, {$b}', 'bad a'],
  ['passes allow_failure', '{$bad}, {$a, depends_on: [{step: bad, allow_failure: true}]}', 'bad a'],
  [
    'passes allow_dependency_failure',
    '{$bad}, {$a, depends_on: bad, allow_dependency_failure: true}',
    'bad a',
  ],
  ['fails its group', '{group: g, key: g, steps: [{$bad}]}, {$a, depends_on: g}', 'bad'],
])('a failure %s', async (_, text, order) => {
  expect(await play(text)).toMatchObject({ state: 'failed', ran: order.split(' ') });
});

test('a block holds what is below, and an input only what names it', async () => {
  const text = '{input: x, key: ask}, {$a}, {$b, depends_on: ask}, {block: go}, {$c}';
  expect(await play(text)).toMatchObject({ state: 'passed', blocked: true, ran: ['a'] });
  expect(await play(text, { unblock: ['ask'] })).toMatchObject({ blocked: true, ran: ['a', 'b'] });
  expect(await play(text, { unblock: true })).toMatchObject({ blocked: false, ran: ['a', 'b', 'c'] });
});

test('a wait beside a block is ignored', async () => {
  const { ran } = await play('{$a}, wait, {block: go, depends_on: []}, {$b}', { unblock: true });
  expect(ran).toEqual(['b', 'a']);
});

test.each([
  ['{$a, depends_on: x}, {$b}', ['"a" depends on "x", which does not exist']],
  ['{$a, depends_on: a}, {$b}', ['"a" is in a dependency cycle']],
])('%s fails the build', async (text, errors) => {
  expect(await play(text)).toMatchObject({ state: 'failed', ran: ['b'], errors });
});

test.each([
  ['{$a}, {group: g, steps: [{$a}]}', 'already been used'],
  ['{group: g, steps: [{group: h, steps: [{$a}]}]}', 'cannot be nested'],
  ['{group: g, steps: []}', 'needs a step'],
  ['{key: a/b, command: x}', 'invalid key'],
  ['{label: x}', 'unknown step type'],
  ['{$a, if: build.creator.name == "x"}', 'cannot evaluate'],
])('%s is refused', (text, message) => {
  expect(() => new Schedule(steps(text))).toThrow(message);
});

test('it tells guaranteed order from luck', () => {
  const schedule = new Schedule(steps('{$a}, wait, {$b}, {$c, depends_on: b}, {$d, depends_on: []}'));
  const pairs = ['ac', 'ca', 'ad'].map(([first, second]) => schedule.mustFinishBefore(first, second));
  expect(pairs).toEqual([true, false, false]);
});

describe('uploads', () => {
  function playUploads(text, uploads, options) {
    const schedule = new Schedule(steps(text));
    return schedule.run((job, uploader) => {
      if (job.command === 'up')
        uploads.forEach((part) => schedule.upload(steps(part), { uploader, ...options }));
    });
  }

  test('land in reverse order', async () => {
    expect((await playUploads('{$up}', ['{$a}', '{$b}, wait'])).ran).toEqual(['up', 'b', 'a']);
  });

  test('hold whatever waits for the uploader', async () => {
    const { ran } = await playUploads('{$up}, {$after, depends_on: up}', ['{$a, depends_on: up}']);
    expect(ran).toEqual(['up', 'a', 'after']);
  });

  test('can name earlier keys, but not later ones', async () => {
    expect((await playUploads('{$up}', ['{$a}', '{$b, depends_on: a}'])).ran).toEqual(['up', 'a', 'b']);
    const result = await playUploads('{$up}', ['{$a, depends_on: b}', '{$b}']);
    expect(result).toMatchObject({ state: 'failed', ran: ['up', 'b'] });
  });

  test('can replace the pending steps', async () => {
    expect((await playUploads('{$old}, {$up}', ['{$a}'], { replace: true })).ran).toEqual(['up', 'a']);
  });
});
