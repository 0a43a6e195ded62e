import { ImportCheck } from '../compute/check/imports.js';
import type { Catalog } from '../compute/config/catalog.js';
import type { Problem } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';

/** So that a large repository's sources are never all in memory. */
const FILES_AT_ONCE = 1000;

export async function undeclaredImports(catalog: Catalog, checkout: Checkout): Promise<Problem[]> {
  const check = new ImportCheck(catalog);
  // A link's target is read in its own right.
  const all = await checkout.files();
  const files = check.sourcesAmong(all).filter((file) => !all.links.has(file));
  const problems: Problem[] = [];
  for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
    for (const raw of await checkout.read(files.slice(start, start + FILES_AT_ONCE)))
      problems.push(...check.problemsIn(raw));
  }
  return problems;
}
