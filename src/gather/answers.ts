import { decide } from '../compute/decide/decide.js';
import type { Facts, Outcome } from '../compute/decide/outcome.js';
import type { Questions } from '../compute/evidence/questions.js';
import { type Problem, warning } from '../model/problems/problem.js';
import type { ArtifactSearch } from './artifacts.js';
import type { Cache } from './cache.js';
import type { HistoryReader } from './history.js';

export interface Sources {
  history: HistoryReader;
  cache: Cache;
  artifacts: ArtifactSearch;
}

/** Decides, finds out what that decision would have liked to know, and decides again, until nothing new is learnt. */
export async function decideWithAnswers(
  facts: Facts,
  sources: Sources,
  problems: Problem[],
): Promise<Outcome> {
  for (;;) {
    const outcome = decide(facts);
    if (await answer(outcome.questions, facts, sources)) continue;
    const fault = [...facts.history.jobs.values()].find((jobs) => typeof jobs === 'string');
    if (fault !== undefined)
      problems.push(
        warning(`Cannot read the jobs of earlier builds, so what passed there may run again: ${fault}`),
      );
    return outcome;
  }
}

/** Whether anything was learnt. Jobs wait for the rest, so that one request can ask for them all. */
async function answer(
  questions: Questions,
  facts: Facts,
  { history, cache, artifacts }: Sources,
): Promise<boolean> {
  const { builds } = questions;
  const learnt = await Promise.all([
    cache.hash(questions.digests),
    cache.lookUp(questions.entries),
    builds.has('recent') && cache.readRecent(history),
    builds.has('branch') && history.readOlderOfBranch(),
  ]);
  if (learnt.includes(true)) return true;

  const unread = [...questions.jobs].filter(({ id }) => !facts.history.jobs.has(id));
  const unlisted = [...questions.listings].filter((id) => !facts.listings.has(id));
  await Promise.all([history.readJobs(unread), artifacts.list(new Set(unlisted))]);
  if (unread.length + unlisted.length > 0) return true;
  // Failing that, what is needed is made anew.
  return builds.has('trunk') && history.readPage(history.trunk).catch(() => false);
}
