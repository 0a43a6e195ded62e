export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.test.js'],
  // Checks that need other programs or outside files; `.ci/run` names them.
  testPathIgnorePatterns: ['/test/external/'],
  testTimeout: 120_000,
  maxWorkers: '100%',
  globalSetup: './test/support/build-cli.js',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': './test/support/strip-types.js' },
  // Source files name each other by their compiled names.
  resolver: './test/support/resolve-source.cjs',
};
