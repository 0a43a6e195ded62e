import { diagnose } from '../../model/problems/diagnostic.js';
import type { Problem } from '../../model/problems/problem.js';
import { paint } from '../report/colour.js';
import { dim, type Page, type Screen } from '../report/page.js';
import { counted, printable } from '../report/text.js';
import type { NewFile, Proposal } from './proposal.js';

const LONGEST_FILE = 48;
const FIRST_STEP = ['steps:', "  - label: ':pipeline:'", '    command: monofo-ts pipeline --upload'];

/** The files in full, each below its name. Their lines are not wrapped. */
export function listing(files: readonly NewFile[], { hasColour }: Screen): string {
  const lines = files.flatMap(({ file, text }) => [
    hasColour ? paint(`# ${file}`, 'bold') : `# ${file}`,
    ...text
      .replace(/[^\n\t]+/g, printable)
      .split('\n')
      .map((line) => (hasColour && /^\s*#/.test(line) ? paint(line, 'dim') : line)),
  ]);
  return `${lines.join('\n')}\n`;
}

export function addFiles(
  page: Page,
  { files, origin }: Proposal,
  components: number,
  isDryRun: boolean,
): void {
  const verb = isDryRun ? 'Would write' : 'Wrote';
  page.text(`${verb} ${counted(components, 'component')} to .buildkite, from ${origin}`, 'bold');
  page.table(
    files.map(({ file, summary }) => [file.replace(/^\.buildkite\//, ''), dim(summary)]),
    '  ',
    LONGEST_FILE,
  );
}

/** All of them, by their line in the old file. */
export function addNotes(page: Page, notes: readonly Problem[]): void {
  const diagnostics = notes.map(diagnose).sort((a, b) => (a.location?.line ?? 0) - (b.location?.line ?? 0));
  const rows = new Map(
    diagnostics.map(({ location, message, hint }) => {
      const [where, text] = [location ? `line ${location.line}` : 'note', `${message}. ${hint ?? ''}`];
      return [where + text, [{ text: where, tone: 'yellow' as const }, text.trimEnd()]];
    }),
  );
  if (rows.size > 0)
    page
      .gap()
      .text('To look over', 'bold')
      .table([...rows.values()], '  ');
}

export function addNextSteps(page: Page, { replaces }: Proposal, warnings: number): void {
  const check = warnings > 0 ? ` "monofo-ts check" has ${counted(warnings, 'warning')} about them.` : '';
  const place = replaces
    ? `In the pipeline's settings, replace the step that uploads ${replaces} with this:`
    : "Make this the first step, in the pipeline's settings:";
  page.gap().text('Next', 'bold');
  page.table(
    [
      ['1.', `Read the new files, and commit them.${check}`],
      ['2.', 'Give your agents monofo-ts, and a BUILDKITE_API_ACCESS_TOKEN with the scope read_builds.'],
      ['3.', place],
    ],
    '  ',
  );
  page.gap();
  for (const line of FIRST_STEP)
    page.table([[{ text: line.trimStart(), tone: 'cyan' }]], ' '.repeat(6 + line.search(/\S/)));
}
