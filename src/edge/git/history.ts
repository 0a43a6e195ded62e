import type { Ancestors } from '../../compute/decide/base.js';
import type { Host } from '../host.js';
import { FETCH, FETCH_TIMEOUT_MS, gitAnswer, gitText } from './git.js';

/** The newest `count` commits of HEAD's. */
export async function readHistory(host: Host, count: number): Promise<Ancestors> {
  const lines = await gitText(host, ['rev-list', '--parents', `--max-count=${count}`, 'HEAD', '--']);
  return new Map(
    lines.split('\n').map((line) => {
      const [commit = '', ...parents] = line.split(' ');
      return [commit, parents];
    }),
  );
}

export async function isShallow(host: Host): Promise<boolean> {
  return (await gitAnswer(host, ['rev-parse', '--is-shallow-repository'])) === 'true';
}

/**
 * Asks for HEAD by name, as a clone's own branch may not lead to it; not every server allows that.
 * The depth is absolute, because `--deepen` can stall where commit dates are out of order.
 */
export async function deepen(host: Host, head: string, depth: number): Promise<void> {
  const fetch = (...refs: string[]) =>
    gitText(host, [...FETCH, `--depth=${depth}`, 'origin', ...refs], { timeoutMs: FETCH_TIMEOUT_MS });
  await fetch(head).catch(() => fetch());
}

/** Whether `origin` still had the commit. */
export async function fetchCommit(host: Host, commit: string): Promise<boolean> {
  const depth = (await isShallow(host)) ? ['--depth=1'] : [];
  return (
    (await gitAnswer(host, [...FETCH, ...depth, 'origin', commit], { timeoutMs: FETCH_TIMEOUT_MS })) !==
    undefined
  );
}

/** Those of the commits, given by full ids, that this clone has. */
export async function presentCommits(host: Host, commits: readonly string[]): Promise<Set<string>> {
  const input = commits.map((commit) => `${commit}\n`).join('');
  const lines = await gitText(host, ['cat-file', '--batch-check'], {
    input,
    env: { GIT_NO_LAZY_FETCH: '1' },
  });
  return new Set(lines.split('\n').flatMap((line) => /^(\w+) commit /.exec(line)?.[1] ?? []));
}
