import { groupBy } from '../../model/graph/multimap.js';
import { reachable } from '../../model/graph/walk.js';
import { digestAll } from './digests.js';
import type { Locked } from './lock.js';

/** A dependency that resolves otherwise than before. A version is null where there is none. */
export interface Bump {
  package: string;
  from: string | null;
  to: string | null;
}

/** The nearest dependency of a package that differs between two revisions. */
export function nearestBump(old: Locked, current: Locked): Bump | undefined {
  digestAll([old, current]);
  const earlier = new Map([[current, old]]);
  let bump: Bump | undefined;
  reachable([current], (parent) => {
    if (bump) return [];
    const was = earlier.get(parent)?.dependencies ?? [];
    bump = directBump(was, parent.dependencies);
    const byIdentity = new Map(was.map((one) => [one.identity, one]));
    return parent.dependencies.filter((one) => {
      const twin = byIdentity.get(one.identity);
      if (!twin || earlier.has(one) || twin.digest === one.digest) return false;
      earlier.set(one, twin);
      return true;
    });
  });
  return bump;
}

/** One that has another version is told before one that came or went, which is often only its effect. */
function directBump(before: readonly Locked[], after: readonly Locked[]): Bump | undefined {
  const onlyIn = (these: readonly Locked[], others: readonly Locked[]) => {
    const known = new Set(others.map(({ identity }) => identity));
    return these.filter(({ identity }) => !known.has(identity));
  };
  const [gone, come] = [onlyIn(before, after), onlyIn(after, before)];
  const goneByName = groupBy(gone, ({ name }) => name);
  const to = come.find(({ name }) => goneByName.has(name)) ?? come[0];
  const from = to ? goneByName.get(to.name)?.[0] : gone[0];
  const name = (to ?? from)?.name;
  return name === undefined
    ? undefined
    : { package: name, from: from?.version ?? null, to: to?.version ?? null };
}
