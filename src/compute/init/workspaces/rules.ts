import type { PathSet } from '../../../model/paths/path-set.js';
import { compilePattern } from '../../../model/paths/pattern.js';
import { type NewFile, RULES_FILE } from '../proposal.js';
import { listLines } from './template.js';

// A Markdown file of any other name or place may be a test's input, or a page that is built.
const PROSE = [
  ...['/*.md', 'README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', '/LICENSE*', '/CODEOWNERS'],
  ...[
    '.changeset/*.md',
    '.github/**/*.md',
    '.github/CODEOWNERS',
    '.github/ISSUE_TEMPLATE/',
    '.github/workflows/',
  ],
];
const PROSE_FOLDERS = ['docs', 'doc'];
const IS_PROSE = /\.(mdx?|rst|txt|adoc|png|jpe?g|gif|svg|webp|pdf)$/;

/** At the root. Each kind's manifest, lock file and toolchain settings count already. */
const SHARED_SETTINGS: Record<string, string[]> = {
  any: ['.tool-versions', 'mise.toml', '.mise.toml', 'flake.nix', 'flake.lock', '.buildkite/hooks/'],
  js: [
    ...[
      '.nvmrc',
      '.node-version',
      'tsconfig*.json',
      'jsconfig.json',
      'turbo.json',
      'nx.json',
      'lerna.json',
      'patches/',
    ],
    ...[
      'eslint.config.*',
      '.eslintrc*',
      'biome.json*',
      'babel.config.*',
      '.babelrc*',
      '.swcrc',
      '.browserslistrc',
    ],
    ...['jest.config.*', 'jest.preset.*', 'vitest.*', 'vite.config.*', '.mocharc*', 'playwright.config.*'],
  ],
  cargo: ['rustfmt.toml', '.rustfmt.toml', 'clippy.toml', '.clippy.toml', '.config/nextest.toml'],
  go: ['.go-version', '.golangci.*'],
  uv: ['conftest.py', 'pytest.ini', 'tox.ini', 'setup.cfg', 'ruff.toml', '.ruff.toml', 'mypy.ini'],
};

interface Repository {
  files: PathSet;
  kinds: readonly string[];
  /** The folders of all members. */
  dirs: readonly string[];
  /** Patterns for the Markdown files that code reads. */
  embedded: readonly string[];
}

/** The rules, with only such patterns as match a file. */
export function rulesFile(repository: Repository): NewFile {
  const { files, kinds } = repository;
  const ignore = proseIn(repository);
  const shared = ['any', ...kinds]
    .flatMap((kind) => SHARED_SETTINGS[kind] ?? [])
    .map((pattern) => (pattern.includes('/') ? pattern : `/${pattern}`))
    .filter((pattern) => matching(files, [pattern]).length > 0);
  const section = (comment: string, key: string, patterns: readonly string[]) =>
    patterns.length > 0 ? ['', `# ${comment}`, ...listLines(key, patterns)] : [];
  const lines = [
    '# With version 2, a change to a file that no component owns runs everything.',
    'version: 2',
    ...section('Files that no step reads. A change to them runs nothing.', 'ignore', ignore),
    ...section('Settings that the packages share. A change to them runs everything.', 'run_all_on', shared),
  ];
  return {
    file: RULES_FILE,
    text: `${lines.join('\n')}\n`,
    summary: 'what runs nothing, and what runs everything',
  };
}

function proseIn({ files, dirs, embedded }: Repository): string[] {
  const folders = PROSE_FOLDERS.filter(
    (folder) => !dirs.some((dir) => `${dir}/`.startsWith(`${folder}/`)),
  ).map((folder) =>
    files.startingWith(`${folder}/`).every((file) => IS_PROSE.test(file))
      ? `${folder}/`
      : `${folder}/**/*.md`,
  );
  const patterns = [...PROSE, ...folders].filter((pattern) => matching(files, [pattern]).length > 0);
  const count = matching(files, patterns).length;
  const exceptions = embedded
    .map((name) => `!${name}`)
    .filter((one) => matching(files, [...patterns, one]).length < count);
  return [...patterns, ...exceptions];
}

function matching(files: PathSet, patterns: readonly string[]): string[] {
  return files.filter(patterns.map((text) => compilePattern(text)));
}
