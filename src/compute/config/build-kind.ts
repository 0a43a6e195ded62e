export const BUILD_KINDS = [
  ...(['push', 'pull-request', 'merge-queue', 'tag'] as const),
  ...(['schedule', 'manual', 'api', 'trigger'] as const),
];

/** What set a build off. */
export type BuildKind = (typeof BUILD_KINDS)[number];
