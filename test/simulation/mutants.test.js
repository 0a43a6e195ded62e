import { simulate } from './simulate.js';

// Each breaks one rule in a copy of the product that exists only in memory.
const MUTANTS = [
  {
    rule: 'a pending component counts as changed',
    property: 'passed',
    file: 'compute/decide/owed.ts',
    from: 'wasPending.has(name)',
    to: 'false',
  },
  {
    rule: 'a blocked build is no base',
    property: 'base',
    file: 'edge/buildkite/builds.ts',
    from: ' && !item.blocked',
    to: '',
  },
  {
    rule: 'a revert on main counts as a change',
    property: 'deployed',
    file: 'gather/difference.ts',
    from: 'isDefault ?',
    to: 'false ?',
  },
  {
    rule: 'a cache hit’s artifacts come from its own build',
    property: 'artifacts',
    file: 'compute/decide/stock.ts',
    from: 'findCopy(artifact.name, reason.buildId,',
    to: 'findCopy(artifact.name, base?.buildId ?? reason.buildId,',
  },
  {
    rule: 'the hash covers hash_env',
    property: 'demanded',
    file: 'compute/decide/hash.ts',
    from: 'catalog.scope[name] ?? null',
    to: 'null',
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
    file: 'gather/analyse.ts',
    from: "context.isMainline ? 'all' : ",
    to: '',
  },
];

test.each(MUTANTS)('without the rule that $rule, "$property" fails', async (mutant) => {
  const { failure } = await simulate({
    seed: 1,
    runs: 2000,
    mutant,
    shrinkMs: 0,
    only: mutant.property,
  });
  expect(failure?.message).toMatch(new RegExp(`^${mutant.property}: `));
});
