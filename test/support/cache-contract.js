import { createHash } from 'node:crypto';

export const neverAborted = () => new AbortController().signal;
export const inSeconds = (seconds) => Math.floor(Date.now() / 1000) + seconds;
export const keyOf = (component, content = component) => ({
  component,
  hash: createHash('sha256').update(content).digest('hex'),
});

const inOrder = (entries) =>
  entries.toSorted((a, b) => (a.component + a.hash < b.component + b.hash ? -1 : 1));

/**
 * What every cache store must do. `setUp()` runs before each test, and gives an empty cache:
 *
 * - `newBuild(pipelineSlug)` gives `{store, buildId, commit}`, the store as a new build of that pipeline sees it;
 * - `tearDown()` is optional.
 *
 * All three may be async. A build records a component at most once, under its own id and commit, and a later
 * build looks it up.
 */
export function describeCacheStore(name, setUp) {
  describe(`the cache store contract: ${name}`, () => {
    let cache;
    beforeEach(async () => {
      cache = await setUp();
    });
    afterEach(() => cache.tearDown?.());

    async function recordInOneBuild(keys, { expiresAt = inSeconds(3600), slug = 'shop' } = {}) {
      const { store, buildId, commit } = await cache.newBuild(slug);
      const entries = keys.map((key) => ({ ...key, buildId, commit, expiresAt }));
      for (const entry of entries) await store.record(entry, neverAborted());
      return entries;
    }

    async function lookUp(keys, slug = 'shop') {
      const { store } = await cache.newBuild(slug);
      return inOrder(await store.lookUp(keys, neverAborted()));
    }

    test('an empty cache misses', async () => {
      expect(await lookUp([keyOf('api')])).toEqual([]);
    });

    test('gives what was recorded, and only what is asked for', async () => {
      const [api] = await recordInOneBuild([keyOf('api'), keyOf('web')]);
      expect(await lookUp([keyOf('api'), keyOf('docs')])).toEqual([api]);
      expect(await lookUp([])).toEqual([]);
    });

    test('both the component and the hash must match', async () => {
      await recordInOneBuild([keyOf('api', 'one'), keyOf('web', 'two')]);
      expect(await lookUp([keyOf('api', 'two'), keyOf('web', 'one'), keyOf('API', 'one')])).toEqual([]);
    });

    test('a newer hash leaves the older one in place', async () => {
      const keys = [keyOf('api', 'old'), keyOf('api', 'new')];
      const [older] = await recordInOneBuild([keys[0]]);
      const [newer] = await recordInOneBuild([keys[1]]);
      expect(await lookUp([keys[0]])).toEqual([older]);
      expect(await lookUp(keys)).toEqual(inOrder([older, newer]));
    });

    test('a key that two builds recorded gives the later build alone', async () => {
      await recordInOneBuild([keyOf('api')]);
      const later = await recordInOneBuild([keyOf('api')]);
      expect(await lookUp([keyOf('api')])).toEqual(later);
    });

    test('an entry past its expiry misses, until it is recorded again', async () => {
      await recordInOneBuild([keyOf('api')], { expiresAt: inSeconds(-1) });
      expect(await lookUp([keyOf('api')])).toEqual([]);
      const fresh = await recordInOneBuild([keyOf('api')]);
      expect(await lookUp([keyOf('api')])).toEqual(fresh);
    });

    test('a key that is asked for twice is answered once', async () => {
      const entries = await recordInOneBuild([keyOf('api')]);
      expect(await lookUp([keyOf('api'), keyOf('api')])).toEqual(entries);
    });

    test('names survive, and similar ones stay apart', async () => {
      const names = [
        'a/b',
        'a-b',
        'a_b',
        'a:b',
        'a b',
        '@scope/päck 📦',
        `"it's" $HOME`,
        '--help',
        '__proto__',
      ];
      const keys = names.map((name) => keyOf(name, 'same'));
      const entries = await recordInOneBuild(keys);
      expect(await lookUp(keys)).toEqual(inOrder(entries));
    });

    test('looks up far more than 100 components at once', async () => {
      const keys = Array.from({ length: 1001 }, (_, index) => keyOf(`part-${index}`));
      const entries = await recordInOneBuild([0, 99, 100, 199, 200, 850, 1000].map((index) => keys[index]));
      expect(await lookUp(keys)).toEqual(inOrder(entries));
    });

    test('an aborted signal rejects, and records nothing', async () => {
      const { store, buildId, commit } = await cache.newBuild('shop');
      const entry = { ...keyOf('api'), buildId, commit, expiresAt: inSeconds(3600) };
      const withMessage = { message: expect.stringMatching(/\w/) };
      await expect(store.lookUp([keyOf('api')], AbortSignal.abort())).rejects.toMatchObject(withMessage);
      await expect(store.record(entry, AbortSignal.abort())).rejects.toMatchObject(withMessage);
      expect(await lookUp([keyOf('api')])).toEqual([]);
    });

    test("one pipeline does not see another's entries", async () => {
      const entries = await recordInOneBuild([keyOf('api')], { slug: 'blog' });
      expect(await lookUp([keyOf('api')], 'shop')).toEqual([]);
      expect(await lookUp([keyOf('api')], 'blog')).toEqual(entries);
    });
  });
}
