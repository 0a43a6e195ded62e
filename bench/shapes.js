// What is measured. A shape's components form a tree: each expects the artifact of its parent.

const FILES_EACH = 100;
const CHILDREN_EACH = 4;

const usual = {
  // A prime stride, so that changes fall on pure and impure components alike. The first is always pure.
  isChanged: (index, size) => (index * 7) % size < size / 20,
  isPure: (index) => index % 4 === 0,
  patterns: (name) => [`packages/${name}/**`],
  store: 'dynamodb',
  latencyMs: 0,
};

export const SHAPES = {
  usual,
  'version: 2': { ...usual, store: 'buildkite', rules: { version: 2 }, hasRecords: true },
  'first run': { ...usual, isFirstRun: true },
  plugins: { ...usual, hasPlugins: true },
  'a wait each': { ...usual, hasWait: true },
  'meta-data cache': { ...usual, store: 'buildkite' },
  'all changed': { ...usual, isChanged: () => true },
  '**/*.ext patterns': {
    ...usual,
    patterns: (name) => [`**/*.${name}`, `**/${name}/**/*.json`, '**/*.proto'],
  },
  'all pure': { ...usual, isPure: () => true },
  'all pure and changed': { ...usual, isPure: () => true, isChanged: () => true },
  '100 ms latency': { ...usual, latencyMs: 100 },
};

export function componentsOf(shape, size) {
  const nameOf = (index) => `c${String(index).padStart(4, '0')}`;
  return Array.from({ length: size }, (_, index) => {
    const name = nameOf(index);
    return {
      name,
      index,
      parent: index === 0 ? undefined : nameOf(Math.floor((index - 1) / CHILDREN_EACH)),
      artifact: `dist/${name}.tgz`,
      patterns: shape.patterns(name),
      isPure: shape.isPure(index),
      isChanged: shape.isChanged(index, size),
    };
  });
}

/** The first is the one that a change touches. */
export function filesOf({ name }) {
  const extensions = [name, 'ts', 'ts', 'json'];
  return Array.from(
    { length: FILES_EACH - 1 },
    (_, index) => `packages/${name}/src/part${index % 5}/file${index}.${extensions[index % 4]}`,
  );
}

export function componentFile({ name, parent, artifact, patterns, isPure }, { hasPlugins, hasWait }) {
  const lines = (...all) => all.filter(Boolean).join('\n');
  const plugins =
    hasPlugins &&
    lines(
      '    plugins:',
      '      - docker#v5.12.0:',
      '          image: node:20',
      `          workdir: /app/packages/${name}`,
      '          environment: [CI, NODE_ENV=test]',
      '      - ecr#v2.9.0: { login: true }',
    );
  return lines(
    'monorepo:',
    `  name: ${name}`,
    isPure && '  pure: true',
    '  matches:',
    ...patterns.map((pattern) => `    - '${pattern}'`),
    parent && `  expects: [dist/${parent}.tgz]`,
    `  produces: ${artifact}`,
    '\nsteps:',
    `  - label: ':eslint: Lint ${name}'`,
    `    key: ${name}-lint`,
    `    command: make -C packages/${name} lint`,
    plugins,
    `\n  - label: ':jest: Test ${name}'`,
    `    key: ${name}-test`,
    parent && `    depends_on: ${parent}-build`,
    `    command: make -C packages/${name} test`,
    '    retry:\n      automatic:\n        - exit_status: -1\n          limit: 2',
    plugins,
    hasWait && '\n  - wait',
    `\n  - label: ':hammer: Build ${name}'`,
    `    key: ${name}-build`,
    `    depends_on: [${name}-lint, ${name}-test]`,
    `    commands:\n      - make -C packages/${name} build\n      - echo "Built $$BUILDKITE_COMMIT"`,
    plugins,
    `    artifact_paths: ${artifact}\n`,
  );
}
