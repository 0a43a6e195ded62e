import { posix } from 'node:path';
import type { Host } from '../host.js';
import { gitAnswer } from './git.js';

const SOURCES = ['*.rs', '*.go', '*.js', '*.jsx', '*.mjs', '*.cjs', '*.ts', '*.tsx', '*.mts', '*.vue'];
const EMBEDDING = `(include_(str|bytes)!|//go:embed |(import |from |import\\(|require\\()['"]).*\\.md`;

/** Patterns for the Markdown files that source code embeds or imports, and that are therefore no mere prose. */
export async function embeddedMarkdown(host: Host): Promise<string[]> {
  const args = [
    'grep',
    '-z',
    '-o',
    '-I',
    '--no-color',
    '--no-full-name',
    '--no-line-number',
    '--no-column',
    '-E',
  ];
  const lines = (await gitAnswer(host, [...args, '-e', EMBEDDING, '--', ...SOURCES])) ?? '';
  const patterns = lines.split('\n').flatMap((line) => {
    const [source = '', code = ''] = line.split('\0');
    return (code.match(/[\w*./-]+\.md\b/g) ?? []).map((written) => {
      const path = posix.join(posix.dirname(source), written);
      // Where the path is put together or goes through an alias, only the file's name is certain.
      const isRelative = /\.(rs|go)$/.test(source) ? !code.includes('concat!') : written.startsWith('.');
      return isRelative && /^[\w*/-][\w*./-]*$/.test(path) ? `/${path}` : posix.basename(written);
    });
  });
  return [...new Set(patterns)];
}
