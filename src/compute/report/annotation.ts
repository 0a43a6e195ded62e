import { groupBy } from '../../model/graph/multimap.js';
import { diagnose } from '../../model/problems/diagnostic.js';
import type { Problem } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import type { BaseChoice } from '../decide/base.js';
import { type Decision, describeDecision, type Outcome } from '../decide/outcome.js';
import { type Build, nameOfBuild } from '../evidence/build.js';
import { describeBuild, describeUnowned, summaryOf } from './decisions.js';
import { printable } from './text.js';

/** Buildkite takes 1 MiB. The rest is for the summary and the warnings. */
const MOST_ROW_BYTES = 800_000;
const MOST_WARNINGS = 10;
const LONGEST_TEXT = 500;
/** More components than this that are skipped for one reason share a row. */
const MOST_ALIKE = 8;
const MOST_ARTIFACTS = 3;

interface Annotation {
  style: 'info' | 'warning';
  body: string;
}

/** One block of HTML without a blank line, inside which Markdown means nothing. */
export function annotationOf(
  choice: BaseChoice,
  outcome: Outcome,
  problems: readonly Problem[],
  redact: (text: string) => string,
  unowned: readonly string[] = [],
): Annotation {
  const html = (text: string) => escape(redact(text));
  const lines = [
    `<p><strong>monofo: ${summaryOf(outcome)}.</strong> ${baseLine(choice, html)}</p>`,
    ...(unowned.length > 0 ? [`<p>${html(describeUnowned(unowned))}</p>`] : []),
    ...warningList(problems, html),
    '<details><summary>What runs, and why</summary>',
    '<table><thead><tr><th></th><th>Component</th><th>Reason</th></tr></thead><tbody>',
    ...withinLimit(rowsOf(outcome, choice, html)),
    '</tbody></table></details>',
  ];
  return { style: problems.length > 0 ? 'warning' : 'info', body: `${lines.join('\n')}\n` };
}

type Html = (text: string) => string;

/** A row, and how many components it stands for. */
interface Row {
  count: number;
  text: string;
}

function baseLine({ base, why }: BaseChoice, html: Html): string {
  // A warning tells why.
  if (!base) return 'There is no base.';
  const { buildId, build, commit } = base;
  const parts = [
    buildId && linkTo(buildId, build, html),
    commit && `commit <code>${html(commit.slice(0, 7))}</code>`,
  ].filter(Boolean);
  return `Base: ${parts.length > 0 ? `${parts.join(', ')}: ` : ''}${html(why)}.`;
}

function linkTo(id: string, build: Build | undefined, html: Html): string {
  const name = html(nameOfBuild(id, build));
  return build?.id === id && build.url?.startsWith('https://')
    ? `<a href="${html(build.url)}">${name}</a>`
    : name;
}

function warningList(problems: readonly Problem[], html: Html): string[] {
  // Those about the build as a whole, such as a fallback, come first.
  const sorted = problems.toSorted((a, b) => Number(Boolean(a.place)) - Number(Boolean(b.place)));
  const items = sorted.slice(0, MOST_WARNINGS).map((problem) => {
    const { location, message, hint } = diagnose(problem);
    const where = location ? `<code>${html(location.file)}:${location.line}</code> ` : '';
    return `<li>${where}${html(message)}.${hint ? ` ${html(hint)}` : ''}</li>`;
  });
  const rest = problems.length - items.length;
  if (rest > 0) items.push(`<li>… and ${rest} more, in the job's log</li>`);
  return items.length === 0 ? [] : ['<ul>', ...items, '</ul>'];
}

/** What runs, then what is skipped. */
function rowsOf({ decisions }: Outcome, { base }: BaseChoice, html: Html): Row[] {
  const whyOf = (members: readonly Decision[], reason: string) => {
    const copies = members.flatMap((decision) => decision.copies);
    const { source = 'base', build } = members[0]?.pass ?? {};
    // The base is linked above.
    const why = html(reason) + (build && source !== 'base' ? `<br>see ${linkTo(build.id, build, html)}` : '');
    if (!copies[0]) return why;
    const names = shortList(
      copies.map(({ name }) => name),
      MOST_ARTIFACTS,
    );
    return `${why}<br>restores ${html(names)} from ${html(describeBuild(copies[0].buildId, base, members[0]))}`;
  };
  const ownRow = (decision: Decision): Row => {
    const [name, why] = [html(decision.component.name), whyOf([decision], describeDecision(decision))];
    return decision.run
      ? row(1, '<strong>run</strong>', `<strong>${name}</strong>`, why)
      : row(1, 'skip', name, why);
  };
  const all = [...decisions.values()];
  const skipped = groupBy(
    all.filter(({ run }) => !run),
    (one) => `${describeDecision(one)}\0${one.pass?.buildId ?? ''}`,
  );
  return [
    ...all.filter(({ run }) => run).map(ownRow),
    ...[...skipped].flatMap(([id, members]) => {
      const [reason = ''] = id.split('\0');
      if (members.length <= MOST_ALIKE) return members.map(ownRow);
      const names = members.map(({ component }) => html(component.name)).join(', ');
      const which = `<details><summary>Which</summary>${names}</details>`;
      return row(members.length, 'skip', `${members.length}&nbsp;components`, whyOf(members, reason) + which);
    }),
  ];
}

function row(count: number, ...cells: string[]): Row {
  return { count, text: `<tr>${cells.map((cell) => `<td>${cell}</td>`).join('')}</tr>` };
}

function withinLimit(rows: readonly Row[]): string[] {
  let bytes = 0;
  const shown = rows.filter(({ text }) => (bytes += Buffer.byteLength(text) + 1) <= MOST_ROW_BYTES);
  const rest = rows.slice(shown.length).reduce((total, { count }) => total + count, 0);
  if (rest > 0) shown.push(row(rest, '', `… and ${rest} more`, "See the job's log."));
  return shown.map(({ text }) => text);
}

/** Markdown's marks are escaped too, so that nothing rests on how a renderer ends a block of HTML. */
function escape(text: string): string {
  const whole = printable(text.replace(/\n */g, ' '));
  const short = whole.length > LONGEST_TEXT ? `${whole.slice(0, LONGEST_TEXT)}…` : whole;
  return short.replace(/[&<>"'`*[\]\\|~]|(?<![a-z\d])_|_(?![a-z\d])/gi, (mark) => `&#${mark.charCodeAt(0)};`);
}
