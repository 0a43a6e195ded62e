import fc from 'fast-check';
import { CONDITIONS } from './occasions.js';

// A scenario is plain data. Its numbers are picks, taken modulo whatever there is to pick from, so that every
// scenario can be played, however fast-check shrinks it. The first choice of each kind is the plainest.

export const SOURCES = [
  ...['app/a.js', 'app/b.md', 'app/gen/c.js', 'lib/d.js', 'lib/e.lock', 'web/f.js', 'web/g.md'],
  ...['db/h.sql', 'ops/i.sh', 'ops/j.sh', 'k.lock', '.tools'],
];
const MATCHES = [
  ['lib/**'],
  ['app/'],
  ['web'],
  ['db/h.sql'],
  ['*.lock'],
  ['ops/*.sh'],
  ['app/**', '!app/gen/**'],
];

const weighted = (...choices) =>
  fc.oneof(
    { withCrossShrink: true },
    ...choices.map(([weight, value]) => ({
      weight,
      arbitrary: value instanceof fc.Arbitrary ? value : fc.constant(value),
    })),
  );
const oneIn = (n, value = true) => weighted([n - 1, undefined], [1, value]);
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const list = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength, size: 'max' });
const among = (...values) => fc.constantFrom(...values);
const pick = fc.nat(59);

const dependsOn = list(record({ pick, allowFailure: oneIn(6), isForward: oneIn(8) }), 0, 2);
const command = record({
  type: among('command'),
  hasKey: oneIn(2),
  dependsOn: oneIn(3, dependsOn),
  softFail: oneIn(6),
  afterFailure: oneIn(15),
  mainOnly: oneIn(25),
});
const wait = record({
  type: among('wait'),
  hasKey: oneIn(8),
  afterFailure: oneIn(6),
  dependsOn: oneIn(20, dependsOn),
});
const approval = record({ type: among('block', 'input'), hasKey: oneIn(2), dependsOn: oneIn(5, dependsOn) });
const plainStep = weighted([6, command], [3, wait], [1, approval]);
const group = record({
  type: among('group'),
  hasKey: oneIn(2),
  isShared: oneIn(3),
  dependsOn: oneIn(4, dependsOn),
  steps: list(plainStep, 1, 3),
});

const definition = record({
  matches: weighted([12, among(...MATCHES)], [1, []], [1, true], [1, false]),
  branches: oneIn(6, among('main', '!main', 'feature/*', 'main release', '!release')),
  pure: oneIn(2),
  hashEnv: oneIn(4),
  produces: weighted([3, undefined], [6, among('file', 'folder', 'glob')], [1, 'phony'], [1, 'pool']),
  expects: list(pick, 0, 2),
  dependsOn: oneIn(6, pick),
  affectedBy: oneIn(4, pick),
  excluded: oneIn(10, among('own key', 'same key')),
  steps: list(weighted([5, plainStep], [1, group]), 1, 4),
  worker: pick,
  condition: oneIn(6, among(...Object.keys(CONDITIONS))),
});

const rules = record({
  ignore: oneIn(2),
  runAllOn: oneIn(2),
  restoreNeeded: oneIn(4),
  runAllOnRelease: oneIn(6),
  order: oneIn(3, 'graph'),
  reuse: oneIn(3),
});

const branch = weighted([8, 'main'], [3, 'feature/a'], [1, 'feature/b'], [2, 'release'], [1, 'integration']);
const change = weighted(
  [14, record({ type: among('edit'), paths: list(among(...SOURCES), 1, 3), content: among(1, 0, 2, null) })],
  [2, record({ type: among('move'), path: among(...SOURCES), to: among(...SOURCES) })],
  [2, record({ type: among('redefine'), pick })],
  [1, record({ type: among('switch-rules') })],
  [4, record({ type: among('revert') })],
  [4, record({ type: among('merge'), from: branch, fastForward: oneIn(2) })],
  [2, record({ type: among('reset'), from: branch, back: fc.nat(2) })],
  [2, record({ type: among('nothing') })],
);
const override = record({
  type: among('no-run', 'only', 'run', 'all', 'target', 'target-step'),
  pick,
  step: pick,
});
const build = record({
  kind: weighted([14, undefined], [1, 'tag'], [1, 'schedule'], [1, 'rebuild'], [1, 'foreign']),
  pick,
  /** Its jobs start only when the next build has been generated. */
  ends: oneIn(8, among('before the next', 'after the next')),
  /** A build of an older commit. */
  back: oneIn(20, among(1, 2, 3)),
  pullRequest: oneIn(2, weighted([3, 'main'], [3, 'release'], [1, 'fork'])),
  overrides: oneIn(5, list(override, 1, 2)),
  failures: oneIn(4, list(pick, 1, 3)),
  staysBlocked: oneIn(8),
  flavour: oneIn(6, 'other'),
  isShallow: oneIn(10),
  fault: oneIn(7, among('api', 'jobs', 'cache-read', 'cache-write', 'search', 'copy', 'record')),
});
const event = record({
  branch,
  change,
  expire: oneIn(10, record({ back: fc.nat(3), only: oneIn(2, pick) })),
  build: weighted([1, undefined], [5, build]),
});

export const scenarios = ({ events = 30, components = 6 } = {}) =>
  record({
    cache: weighted([4, 'buildkite'], [4, 'dynamodb'], [1, 'off']),
    /** Whether the remote forgets commits that no branch leads to. */
    prunes: oneIn(2),
    version: oneIn(3, 2),
    rules: fc.tuple(rules, rules),
    /** `redefine` switches a component between its two definitions. Without a second, it comes and goes. */
    components: list(
      record({
        initial: among(...'abcdef'),
        first: definition,
        second: weighted([1, undefined], [3, definition]),
      }),
      1,
      components,
    ),
    events: list(event, 1, events),
  });

export const picked = (choices, number) => choices[number % choices.length];

/** A scenario with these fields in every component's `definition`, and in every third `build`, all on one `branch`. */
export function steered(scenario, { definition, build, branch, ...rest } = {}) {
  const steer = (written) => written && { ...written, ...definition };
  return {
    ...scenario,
    ...rest,
    components: scenario.components.map((one) => ({
      ...one,
      first: steer(one.first),
      second: steer(one.second),
    })),
    events: scenario.events.map((event, index) => ({
      ...event,
      branch: branch ?? event.branch,
      build: event.build && index % 3 === 0 ? { ...event.build, ...build } : event.build,
    })),
  };
}
