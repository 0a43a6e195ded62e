export const BUILD_KINDS = [
  ...(['push', 'pull-request', 'merge-queue', 'tag'] as const),
  ...(['schedule', 'manual', 'api', 'trigger'] as const),
];

/** What set a build off. */
export type BuildKind = (typeof BUILD_KINDS)[number];

const SOURCES = new Map<string | undefined, BuildKind>([
  ['schedule', 'schedule'],
  ['ui', 'manual'],
  ['api', 'api'],
  ['trigger_job', 'trigger'],
]);

/** By what set it off, and by what it builds. A push is any other. */
export function kindsOf(source: string | undefined, is: Partial<Record<BuildKind, boolean>>): BuildKind[] {
  const kinds = BUILD_KINDS.filter((kind) => is[kind] ?? SOURCES.get(source) === kind);
  return kinds.length > 0 ? kinds : ['push'];
}
