import { monofoShop } from '../support/monofo-shop.js';
import { ownSteps, shopHistory } from '../support/shop-history.js';

// One history, so each test builds on those before it.
describe('the shop as written for monofo, commit by commit', () => {
  const repo = monofoShop();
  const builds = {};
  const { edit, greenBuild } = shopHistory(repo);

  test('the first build runs everything', async () => {
    const build = (builds.first = await greenBuild());
    expect(ownSteps(build).join(' ')).toBe(
      'api-build api-test deploy-release deps-install docs-check e2e-test image-build ' +
        'money-build money-test web-build web-test',
    );
    expect(build.log).toContain('There is no base');
    expect(build.artifacts['build/release.txt']).toContain(`Released the image tagged ${build.commit}`);
  });

  test('a change to one service runs it and what follows, on the others’ artifacts', async () => {
    edit('services/api/index.js', '// second api');
    const build = (builds.api = await greenBuild());
    expect(ownSteps(build).join(' ')).toBe('api-build api-test deploy-release e2e-test image-build');
    const { artifacts } = build;
    for (const path of ['build/deps.txt', 'build/money.txt', 'build/web/app.txt', 'build/web/style.txt']) {
      expect(artifacts[path]).toBe(builds.first.artifacts[path]);
    }
    expect(artifacts['build/release.txt']).toContain('// second api');
    expect(artifacts['build/release.txt']).toContain(artifacts['build/web/app.txt']);
  });

  test('a commit that changes nothing runs nothing, and carries every artifact forward', async () => {
    repo.commit({});
    const build = await greenBuild();
    expect(ownSteps(build)).toEqual(['nothing-to-do']);
    const { 'build/release.txt': unlisted, ...produced } = builds.api.artifacts;
    expect(unlisted).toBeDefined();
    expect(build.artifacts).toEqual(produced);
  });

  test('a branch runs its own changes, and does not deploy', async () => {
    repo.git('checkout', '--quiet', '-b', 'restyle');
    edit('services/web/style.css', '/* restyled */');
    const build = await greenBuild({ branch: 'restyle' });
    expect(ownSteps(build)).toEqual(['e2e-test', 'image-build', 'web-build', 'web-test']);
    expect(build.artifacts['build/image.txt']).toContain('/* restyled */');
    expect(build.artifacts['build/image.txt']).toContain('// second api');
  });

  test('new settings deploy the base build’s image, after its tests and an approval', async () => {
    repo.git('checkout', '--quiet', 'main');
    const base = repo.head();
    edit('deploy/production.env', 'REPLICAS=9');
    const build = await greenBuild();
    expect(ownSteps(build)).toEqual(['deploy-release', 'e2e-test']);
    expect(build.mustFinishBefore('e2e-test', 'deploy-approve')).toBe(true);
    expect(build.mustFinishBefore('deploy-approve', 'deploy-release')).toBe(true);
    expect(build.artifacts['build/release.txt']).toContain(`Released the image tagged ${base}`);
    expect(build.artifacts['build/release.txt']).not.toContain('/* restyled */');
  });
});
