// A reader keeps the entries of the first revision that it reads, and a comparison does without most digests.
import fc from 'fast-check';
import { cargoLockReader } from '../../src/compute/lock-files/cargo.js';
import { compareResolutions } from '../../src/compute/lock-files/compare.js';
import { npmLockReader } from '../../src/compute/lock-files/npm.js';
import { pnpmLockReader } from '../../src/compute/lock-files/pnpm.js';
import { readResolutions } from '../../src/compute/lock-files/read.js';
import { uvLockReader } from '../../src/compute/lock-files/uv.js';
import { yarnLockReader } from '../../src/compute/lock-files/yarn.js';
import { sha256 } from '../../src/model/digest.js';
import { FORMATS, graphOf } from '../support/lock-formats.js';
import { runs } from '../support/property-runs.js';

const SIZE = 110;
const index = fc.nat(SIZE - 1);
const edits = fc.array(
  fc.record({ type: fc.constantFrom('bump', 'link', 'unlink', 'turn', 'move'), at: index, to: index }),
  { maxLength: 4 },
);

function edited(changes) {
  const graph = graphOf(SIZE);
  const { packages } = graph;
  for (const { type, at, to } of changes) {
    const one = packages[at];
    if (type === 'bump') one.version = `1.0.${to}`;
    if (type === 'link' && !one.needs.includes(packages[to])) one.needs.push(packages[to]);
    if (type === 'unlink') one.needs.pop();
    if (type === 'turn') one.needs.reverse();
    if (type === 'move') packages.push(...packages.splice(at, to));
  }
  return graph;
}

// The digests are those of release 1.1.0. They go into hashes, and so must not change.
describe.each([
  ['npm', npmLockReader, '29455ca700f3de83'],
  ['pnpm', pnpmLockReader, '751d70b3816f6122'],
  ['Yarn 1', yarnLockReader, '328c8446fca4bbc5'],
  ['Yarn 4', yarnLockReader, '96bd6c2e25ad1748'],
  ['Cargo', cargoLockReader, '6392494890579f33'],
  ['uv', uvLockReader, 'fdc3c50b99ca87aa'],
])('%s', (name, newReader, released) => {
  const { write, manifests } = FORMATS[name];
  const files = manifests(graphOf(SIZE));
  const packages = graphOf(SIZE).members.map(({ name }) => ({ dir: `p/${name}`, name }));
  const dirs = packages.map(({ dir }) => dir);
  const read = (changes, reader = newReader()) =>
    readResolutions(Buffer.from(write(edited(changes))), reader, {
      packages,
      read: async (wanted) =>
        wanted.flatMap((file) =>
          files[file] ? { file, bytes: Buffer.from(JSON.stringify(files[file])) } : [],
        ),
    });
  const digestsOf = (resolutions) =>
    dirs.map((dir) => sha256([...resolutions.commonDigests, resolutions.digestOf(dir)]));

  test('has the digests that were released, circles included', async () => {
    const changes = [
      { type: 'link', at: 3, to: 100 },
      { type: 'link', at: 7, to: 7 },
    ];
    expect(sha256(digestsOf(await read(changes))).slice(0, 16)).toBe(released);
  });

  test('a comparison names just the packages whose digests differ, as read on their own', () =>
    fc.assert(
      fc.asyncProperty(edits, edits, async (shared, more) => {
        const [reader, all] = [newReader(), [...shared, ...more]];
        const [after, before] = [await read(all, reader), await read(shared, reader)];
        const changed = [...compareResolutions('lock', before, after, dirs).keys()];
        const [old, current] = [digestsOf(await read(shared)), digestsOf(await read(all))];
        expect([digestsOf(before), digestsOf(after)]).toEqual([old, current]);
        expect(changed).toEqual(dirs.filter((_, at) => old[at] !== current[at]));
      }),
      runs(25),
    ));
});
