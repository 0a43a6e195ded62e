import { readSettings } from '../../src/compute/config/settings.js';
import { readWorkspace } from '../../src/compute/workspaces/kinds.js';
import { connect } from '../../src/edge/services.js';
import { loadCatalog } from '../../src/gather/catalog.js';
import { Checkout } from '../../src/gather/checkout.js';
import { Hashes } from '../../src/gather/hashes.js';
import { snapshotOf } from '../../src/gather/snapshot.js';
import { minimalEnv } from './environment.js';
import { generateIn } from './generate.js';

/** A template whose components have their ids for names, and the repository's rules. */
export const forEach = (value, rules = {}, section = {}) => ({
  '.buildkite/monofo.yml': rules,
  '.buildkite/pipeline.test.yml': {
    monorepo: { for_each: value, name: '{{each.id}}', ...section },
    steps: [{ key: '{{each.id}}', command: 'true' }],
  },
});

const checkoutOf = ({ dir }) =>
  new Checkout(connect({ cwd: dir, env: minimalEnv, signal: new AbortController().signal, trace() {} }));

/** For each member's folder, its name and the folders of the packages that it depends on. */
export async function membersIn(repo, kind) {
  const problems = [];
  const { packages } = await readWorkspace(kind, await snapshotOf(checkoutOf(repo)), problems);
  expect(problems).toEqual([]);
  const members = packages.filter(({ isMember }) => isMember);
  return Object.fromEntries(members.map(({ dir, name, dependencies }) => [dir, [name, ...dependencies]]));
}

export async function hashesIn(repo) {
  const checkout = checkoutOf(repo);
  const catalog = await loadCatalog(checkout, readSettings(minimalEnv), []);
  const hashes = new Hashes(checkout, catalog, false);
  await hashes.add(catalog.components);
  return Object.fromEntries([...hashes.known].map(([{ name }, { hash }]) => [name, hash]));
}

/** Commits the files and whatever else is on disk. Checks that just the components that then run have new hashes. */
export async function afterCommit(repo, files, edit) {
  const [base, before] = [repo.head(), await hashesIn(repo)];
  repo.write(files);
  await edit?.();
  repo.commit();
  const [{ plan, warnings }, after] = await Promise.all([generateIn(repo, { base }), hashesIn(repo)]);
  const running = plan.components.filter(({ run }) => run);
  const names = running.map(({ name }) => name).sort();
  expect(
    Object.keys(after)
      .filter((name) => after[name] !== before[name])
      .sort(),
  ).toEqual(names);
  return {
    plan,
    names,
    why: Object.fromEntries(running.map(({ name, text }) => [name, text])),
    warnings: warnings.map(({ message }) => message),
  };
}
