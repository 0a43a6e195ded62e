import { simulate } from './simulate.js';

const ON_MAIN = { version: undefined, branch: 'main' };

// Each breaks one rule in a copy of the product that exists only in memory. Where that shows only in rare
// histories, `steer` makes those common.
const MUTANTS = [
  {
    rule: 'a pending component counts as changed',
    property: 'passed',
    file: 'compute/evidence/evidence.ts',
    from: 'pending.has(one.name)',
    to: 'false',
  },
  {
    rule: 'a blocked build is no base',
    property: 'base',
    file: 'edge/buildkite/replies.ts',
    from: 'blocked || ',
    to: '',
  },
  {
    rule: 'what a branch has run on other inputs runs again',
    property: 'deployed',
    file: 'compute/evidence/evidence.ts',
    from: 'pure ? undefined : this.finder',
    to: 'true ? undefined : this.finder',
  },
  {
    rule: 'a pass must end after the runs on other inputs',
    property: 'deployed',
    file: 'compute/evidence/branch-history.ts',
    from: 'others.every((other) => endsAfter(one, other))',
    to: 'others.every((other) => one.run.build.number > other.run.build.number)',
    steer: { ...ON_MAIN, definition: { pure: undefined }, build: { ends: 'after the next' } },
  },
  {
    rule: 'what is for a branch runs there',
    property: 'deployed',
    file: 'compute/evidence/evidence.ts',
    from: 'isForBranch ?',
    to: 'false ?',
    steer: { definition: { branches: 'main release', pure: undefined } },
  },
  {
    rule: 'a tag runs the steps that no push has',
    property: 'conditions',
    file: 'compute/evidence/evidence.ts',
    from: 'this.facts.context.isSpecial &&',
    to: 'false &&',
  },
  {
    rule: 'a schedule settles no step that it leaves out',
    property: 'conditions',
    file: 'compute/evidence/new-record.ts',
    from: 'conditions?.mayLeaveOut(component) ?? false',
    to: 'false',
    steer: {
      ...ON_MAIN,
      definition: { condition: 'build.source != "schedule"' },
      build: { kind: 'schedule' },
    },
  },
  {
    rule: 'another hash_env value is a change',
    property: 'passed',
    file: 'compute/evidence/evidence.ts',
    from: 'this.changedVariable(one)',
    to: 'undefined',
  },
  {
    rule: 'a build that we did not generate is no base',
    property: 'base',
    file: 'compute/decide/base.ts',
    from: 'oldestRecorded && ',
    to: 'false && ',
  },
  {
    rule: 'a pass is read from the jobs',
    property: 'demanded',
    file: 'compute/evidence/results.ts',
    from: '!hasOnly(good, run, jobs)',
    to: 'false',
  },
  {
    rule: 'a Rebuild runs what its original ran',
    property: 'demanded',
    file: 'gather/context.ts',
    from: 'if (buildId === undefined) return',
    to: 'if (true) return',
  },
  {
    rule: 'a pass on this branch is reused',
    property: 'reasons',
    file: 'compute/evidence/evidence.ts',
    from: 'yield* finder.latestPass(component);',
    to: '',
    steer: { version: 2, branch: 'release', definition: { pure: undefined } },
  },
  {
    rule: 'a cache hit’s artifacts come from its own build',
    property: 'artifacts',
    file: 'compute/decide/artifact-supply.ts',
    from: "pass.buildId ?? '', isOnHash",
    to: 'base?.buildId ?? pass.buildId, isOnHash',
  },
  {
    rule: 'the hash covers hash_env',
    property: 'demanded',
    file: 'compute/decide/hash.ts',
    from: 'catalog.scope[name] ?? null',
    to: 'null',
    steer: { definition: { pure: true, hashEnv: true }, build: { flavour: 'other' } },
  },
  {
    rule: 'missing order is added by key',
    property: 'order',
    file: 'compute/merge/missing-order.ts',
    from: 'named.set(other.node, onFailure);',
    to: '',
  },
  {
    rule: 'a skipped step is named by none',
    property: 'dangling',
    file: 'compute/merge/arrange.ts',
    from: 'rewired.set(node, staying ?? []);',
    to: 'rewired.set(node, [...(staying ?? []), { key: "gone", allowFailure: false }]);',
  },
  {
    rule: 'skipping keeps an approval',
    property: 'approvals',
    file: 'compute/merge/merge.ts',
    from: 'keepApprovals(layout);',
    to: '',
  },
  {
    rule: 'an ignored file is no change',
    property: 'reasons',
    file: 'compute/decide/changes.ts',
    from: '.without(catalog.rules.ignore)',
    to: '',
  },
  {
    rule: 'an expired artifact has no source',
    property: 'green',
    file: 'compute/decide/sources.ts',
    from: 'if (first === undefined) return undefined;',
    to: 'if (first === undefined) return { buildId, name };',
  },
  {
    rule: 'main carries every artifact forward',
    property: 'carried',
    file: 'compute/decide/artifact-supply.ts',
    from: ' || context.isMainline',
    to: '',
  },
];

test.each(MUTANTS)('without the rule that $rule, "$property" fails', async (mutant) => {
  const { failure } = await simulate({
    seed: 1,
    runs: 2000,
    mutant,
    shrinkMs: 0,
    steer: mutant.steer,
    only: mutant.property,
  });
  expect(failure?.message).toMatch(new RegExp(`^${mutant.property}: `));
});
