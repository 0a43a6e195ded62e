import { checkCatalog } from '../../compute/check/check.js';
import { monofoCallsInFiles } from '../../compute/check/monofo-calls.js';
import { findUnmatched, type Unmatched } from '../../compute/check/unmatched.js';
import { misnamedFiles, unreadFiles } from '../../compute/check/unread-files.js';
import type { RawFile } from '../../compute/config/document.js';
import { readSettings } from '../../compute/config/settings.js';
import { DISCOVERY_VARIABLES } from '../../compute/config/switches.js';
import { dim, Page } from '../../compute/report/page.js';
import { counted } from '../../compute/report/text.js';
import { loadCatalog } from '../../gather/catalog.js';
import { Checkout } from '../../gather/checkout.js';
import { undeclaredImports } from '../../gather/imports.js';
import { diagnose, type Diagnostic, formatDiagnostic, MonofoError } from '../../model/problems/diagnostic.js';
import { isError, type Problem, warning } from '../../model/problems/problem.js';
import type { Command } from '../command.js';
import { screenOf } from '../screen.js';

const MOST_UNMATCHED = 30;

export const run: Command = async (call) => {
  const { services, terminal, switches } = call;
  const checkout = new Checkout(services);
  const problems: Problem[] = [];
  const catalog = await loadCatalog(checkout, readSettings(services.env), problems).catch(
    (error: unknown) => {
      if (error instanceof MonofoError && problems.some(isError)) return undefined;
      throw error;
    },
  );
  const files = await checkout.files();
  // With a pattern of their own, users have chosen what is not read.
  const isChosen = DISCOVERY_VARIABLES.some((name) => services.env[name]);
  const unread = catalog && !isChosen ? await readEach(checkout, unreadFiles(catalog, files), problems) : [];
  const checked = catalog ? checkCatalog(catalog, files) : [];
  const imports = catalog && switches.has('imports') ? await undeclaredImports(catalog, checkout) : [];
  const diagnostics = distinct(
    [...problems, ...checked, ...imports, ...misnamedFiles(unread), ...monofoCallsInFiles(unread)].map(
      diagnose,
    ),
  );
  for (const one of diagnostics) terminal.result(`${terminal.present(formatDiagnostic(one), 'stdout')}\n\n`);

  const page = new Page(screenOf(call));
  if (catalog && switches.has('unmatched')) addUnmatched(page, findUnmatched(catalog, files));
  const errors = diagnostics.filter(isError).length;
  const found =
    diagnostics.length === 0
      ? 'no problems'
      : `${counted(errors, 'error')}, ${counted(diagnostics.length - errors, 'warning')}`;
  const summary = catalog
    ? `${counted(catalog.components.length, 'component')}: ${found}.`
    : `${found}. Steps and patterns are checked once the errors are mended.`;
  terminal.show(page.gap().text(summary, 'bold').toString());
  return errors > 0 || (switches.has('strict') && diagnostics.length > 0) ? 1 : 0;
};

/** A file that cannot be read is a warning, and hides no other. */
async function readEach(
  checkout: Checkout,
  files: readonly string[],
  problems: Problem[],
): Promise<RawFile[]> {
  try {
    return await checkout.read(files);
  } catch (error) {
    if (!(error instanceof MonofoError)) throw error;
    if (files.length > 1) {
      return (await Promise.all(files.map((file) => readEach(checkout, [file], problems)))).flat();
    }
    problems.push(...error.diagnostics.map(({ message, hint }) => warning(message, hint)));
    return [];
  }
}

/** In the order of the files. Each is told once, at its worst; a template's, for its first folder. */
function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const byText = new Map<string, Diagnostic>();
  for (const one of diagnostics) {
    const id = JSON.stringify([one.location, one.message.replace(/ \(for [^)]*\)$/, '')]);
    const known = byText.get(id);
    if (!known || (isError(one) && !isError(known))) byText.set(id, one);
  }
  return [...byText.values()].sort(({ location: a }, { location: b }) =>
    a?.file === b?.file ? (a?.line ?? 0) - (b?.line ?? 0) : (a?.file ?? '') < (b?.file ?? '') ? -1 : 1,
  );
}

function addUnmatched(page: Page, unmatched: readonly Unmatched[]): void {
  page.text(unmatched.length === 0 ? 'Every file is matched or ignored.' : 'No component matches these:');
  page.list(unmatched, MOST_UNMATCHED, ({ path, files }) =>
    path.endsWith('/') ? [path, dim(counted(files, 'file'))] : [path],
  );
}
