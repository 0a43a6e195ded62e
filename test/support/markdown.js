import { readFileSync } from 'node:fs';

/**
 * The fenced blocks of one of the project's pages, such as `docs/recipes.md`, as
 * `{ heading, language, file, text }`. `heading` is the last one above the block. `file` is set where the
 * block's first line is a comment that holds only a path: `# .buildkite/monofo.yml` or `// ci.test.js`.
 */
export function fencedBlocks(page) {
  const markdown = readFileSync(new URL(`../../${page}`, import.meta.url), 'utf8');
  const parts = /^#+ (?<title>.*)$|^(?<fence>`{3,})(?<language>\S*).*\n(?<text>[^]*?)^\k<fence>$/gm;
  let heading;
  return [...markdown.matchAll(parts)].flatMap(({ groups: { title, language, text } }) => {
    heading = title ?? heading;
    if (text === undefined) return [];
    return { heading, language, file: /^(?:#|\/\/) (\S+\.\w+)\n/.exec(text)?.[1], text };
  });
}

/** The blocks that name a file, as `createRepo` takes them. */
export function filesOf(blocks) {
  return Object.fromEntries(blocks.filter(({ file }) => file).map(({ file, text }) => [file, text]));
}
