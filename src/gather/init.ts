import { checkCatalog } from '../compute/check/check.js';
import type { RawFile } from '../compute/config/document.js';
import { RULES_FILES } from '../compute/config/rules.js';
import type { Settings } from '../compute/config/settings.js';
import { convertPipeline, filtersByChanges } from '../compute/init/convert/convert.js';
import type { Proposal } from '../compute/init/proposal.js';
import { proposeTemplates } from '../compute/init/workspaces/templates.js';
import { embeddedMarkdown } from '../edge/git/embedded.js';
import type { Services } from '../edge/services.js';
import { pathToRoot } from '../model/paths/outside.js';
import { compilePattern } from '../model/paths/pattern.js';
import { failure, throwIfErrors } from '../model/problems/diagnostic.js';
import { isError, type Problem, warning } from '../model/problems/problem.js';
import { shortList } from '../model/problems/suggest.js';
import { loadCatalog } from './catalog.js';
import { Checkout } from './checkout.js';
import { ComponentReader } from './components.js';
import { snapshotOf } from './snapshot.js';

/** Where the agent looks for a pipeline, in its order. */
const USUAL_PIPELINES = ['buildkite', '.buildkite/pipeline', 'buildkite/pipeline'].flatMap((name) =>
  ['yml', 'yaml', 'json'].map((extension) => `${name}.${extension}`),
);
const OTHER_PIPELINES = ['{.buildkite,buildkite,ci,.ci}/**/*.{yml,yaml}'];
const KEEP_STEPS = 'To keep them, give that file the line "monorepo: { name: main, matches: true }".';
const FILTERS = '"if_changed" or the monorepo-diff plugin';

/**
 * What to write. Unless told where to start, it takes the first of: the usual pipeline file if that filters by
 * changes, the workspaces, and the only other pipeline file that does. Throws MonofoError.
 */
export async function propose(
  checkout: Checkout,
  from: RawFile | 'workspaces' | undefined,
): Promise<Proposal> {
  if (typeof from === 'object') return convert(from, checkout);
  const [usual] = await checkout.read(USUAL_PIPELINES);
  if (from === undefined && usual && filtersByChanges(usual)) return convert(usual, checkout);

  const files = (await checkout.files()).filter(OTHER_PIPELINES.map((text) => compilePattern(text)));
  const others = from ? [] : (await checkout.read(files)).filter(filtersByChanges);
  const offer = `To convert ${shortList(others.map(({ file }) => file))} instead, use --from FILE`;
  const proposal = await fromWorkspaces(checkout);
  if (proposal) {
    if (usual) proposal.notes.push(warning(`The steps of ${usual.file} are in no component`, KEEP_STEPS));
    if (others.length > 0) proposal.notes.push(warning(offer));
    return proposal;
  }
  if (others.length === 1 && others[0]) return convert(others[0], checkout);
  if (others.length > 1) {
    const names = shortList(others.map(({ file }) => file));
    throw failure(`Several pipelines use ${FILTERS}: ${names}`, 'Choose one with --from FILE.');
  }
  throw failure(
    `There is no workspace of npm, Yarn, pnpm, Cargo, Go or uv here${from ? '' : `, and no pipeline that uses ${FILTERS}`}`,
    'Run this at the repository\'s root, or write a first component yourself: a pipeline.<name>.yml with a "monorepo:" section.',
  );
}

async function fromWorkspaces(checkout: Checkout): Promise<Proposal | undefined> {
  const [snapshot, embedded] = await Promise.all([snapshotOf(checkout), embeddedMarkdown(checkout.services)]);
  return proposeTemplates(snapshot, embedded);
}

async function convert(raw: RawFile, checkout: Checkout): Promise<Proposal> {
  if (!filtersByChanges(raw)) {
    throw failure(
      `${raw.file} does not use ${FILTERS}`,
      'So it does not say which files its steps depend on.',
    );
  }
  const up = pathToRoot(await checkout.services.git.folderInRepository());
  if (up) throw failure(`The paths in ${raw.file} start from the repository's root`, `Add -C ${up}`);
  return convertPipeline(raw, await checkout.files());
}

/** New rules would change what the present components mean. Throws MonofoError. */
export async function refuseIfSetUp(checkout: Checkout, settings: Settings): Promise<void> {
  const rules = await checkout.read(RULES_FILES);
  const components = await (await ComponentReader.open(checkout, [])).discover(settings);
  const files = [...new Set([...rules, ...components].map(({ file }) => file))];
  if (files.length === 0) return;
  throw failure(
    `monofo-ts is already set up here, in ${shortList(files, 3)}`,
    'Nothing was written. Try "monofo-ts check" and "monofo-ts replay", or move those files away to start again.',
  );
}

/** The repository as it would be with the new files, checked as `check` does. Throws MonofoError. */
export async function checkProposal({ files }: Proposal, services: Services, settings: Settings) {
  const texts = new Map(files.map(({ file, text }) => [file, Buffer.from(text)]));
  const { disk } = services;
  const checkout = new Checkout({
    ...services,
    disk: {
      ...disk,
      readIfThere: (file) => texts.get(file) ?? disk.readIfThere(file),
      walkFiles: (folder) => [...disk.walkFiles(folder), ...(folder === '.buildkite' ? texts.keys() : [])],
    },
  });
  const problems: Problem[] = [];
  const catalog = await loadCatalog(checkout, settings, problems);
  problems.push(...checkCatalog(catalog, await checkout.files()));
  throwIfErrors(problems.filter(isError));
  return { checkout, settings, catalog, problems };
}
