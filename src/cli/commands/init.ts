import { readSettings } from '../../compute/config/settings.js';
import { addFiles, addNextSteps, addNotes, listing } from '../../compute/init/report.js';
import { addSummary } from '../../compute/replay/report.js';
import { Page } from '../../compute/report/page.js';
import { createFiles } from '../../edge/new-files.js';
import { Checkout } from '../../gather/checkout.js';
import { checkProposal, propose, refuseIfSetUp } from '../../gather/init.js';
import { replay, USUAL_COMMITS } from '../../gather/replay.js';
import { diagnose, failure, MonofoError } from '../../model/problems/diagnostic.js';
import type { Call, Command } from '../command.js';
import { readNamedFile } from '../inputs.js';
import { withProgress } from '../progress.js';
import { screenOf } from '../screen.js';

/** A longer listing would push the rest off the screen. */
const MOST_LINES_SHOWN = 80;

export const run: Command = async (call) => {
  const { services, terminal, switches, values } = call;
  const [settings, checkout] = [readSettings(services.env), new Checkout(services)];
  await refuseIfSetUp(checkout, settings);
  const from = values.get('from');
  const proposal = await propose(
    checkout,
    from === undefined || from === 'workspaces' ? from : await readNamedFile(from, call),
  );

  const [screen, isDryRun, isTerminal] = [screenOf(call), switches.has('dry-run'), process.stdout.isTTY];
  const whole = listing(proposal.files, screen);
  if (isDryRun || (isTerminal && whole.split('\n').length <= MOST_LINES_SHOWN)) terminal.show(whole);
  const opened = await checkProposal(proposal, services, settings).catch(refuseFaulty);
  if (!isDryRun) createFiles(services.cwd, proposal.files);

  const page = new Page(screen);
  addFiles(page, proposal, opened.catalog.components.length, isDryRun);
  addNotes(page, proposal.notes);
  addNextSteps(page, proposal, new Set(opened.problems.map((one) => JSON.stringify(diagnose(one)))).size);
  terminal.show(page.toString());
  if (isTerminal) await showSavings(opened, call);
};

function refuseFaulty(error: unknown): never {
  if (!(error instanceof MonofoError)) throw error;
  const { diagnostics } = failure(
    'Nothing was written, as the files would have the errors above',
    'Mend their cause, and try again. With --dry-run the files are printed all the same.',
  );
  throw new MonofoError([...error.diagnostics, ...diagnostics]);
}

/** A repository without history has nothing to show, which is no failure of `init`. */
async function showSavings(opened: Parameters<typeof replay>[0], call: Call): Promise<void> {
  await call.terminal.flush();
  const result = await withProgress('Replaying', call.services.env, (onProgress) =>
    replay(opened, { commits: USUAL_COMMITS, onProgress }),
  ).catch((error: unknown) => {
    if (!(error instanceof MonofoError)) throw error;
  });
  if (!result) return;
  const page = new Page(screenOf(call));
  addSummary(page, result);
  call.terminal.show(`\n${page.text('"monofo-ts replay" shows what runs most, and why.', 'dim').toString()}`);
}
