import { groupBy } from '../../model/graph/multimap.js';
import { diagnose } from '../../model/problems/diagnostic.js';
import type { Problem } from '../../model/problems/problem.js';
import { shortList } from '../../model/problems/suggest.js';
import type { BaseChoice } from '../decide/base.js';
import type { Decision, Outcome } from '../decide/decide.js';
import { describeReason } from '../decide/reason.js';
import { describeBuild, summaryOf } from './decisions.js';
import { printable } from './text.js';

/** Buildkite takes 1 MiB. The rest is for the summary and the warnings. */
const MOST_ROW_BYTES = 800_000;
const MOST_WARNINGS = 10;
const LONGEST_TEXT = 500;
/** Components that have more than this to say the same share a row. */
const MOST_ALIKE = 8;
const NAMES_IN_ROW = 100;

export interface Annotation {
  style: 'info' | 'warning';
  body: string;
}

/** One block of HTML without a blank line, inside which Markdown means nothing. */
export function annotationOf(
  choice: BaseChoice,
  outcome: Outcome,
  problems: readonly Problem[],
  redact: (text: string) => string,
): Annotation {
  const html = (text: string) => escape(redact(text));
  const decisions = [...outcome.decisions.values()];
  const rows = [true, false].flatMap((run) =>
    rowsOf(
      decisions.filter((decision) => decision.run === run),
      choice,
      html,
    ),
  );
  const lines = [
    `<p><strong>monofo: ${summaryOf(outcome)}.</strong> ${baseLine(choice, html)}</p>`,
    ...warningList(problems, html),
    '<details><summary>What runs, and why</summary>',
    '<table><thead><tr><th></th><th>Component</th><th>Reason</th></tr></thead><tbody>',
    ...withinLimit(rows),
    '</tbody></table></details>',
  ];
  return { style: problems.length > 0 ? 'warning' : 'info', body: `${lines.join('\n')}\n` };
}

type Html = (text: string) => string;

function baseLine({ base, why }: BaseChoice, html: Html): string {
  // A warning tells why.
  if (!base) return 'There is no base.';
  const { buildId, build, commit } = base;
  const url = build?.id === buildId && build?.url?.startsWith('https://') ? build.url : undefined;
  const name = buildId && html(describeBuild(buildId, base));
  const parts = [
    name && url ? `<a href="${html(url)}">${name}</a>` : name,
    commit && `commit <code>${html(commit.slice(0, 7))}</code>`,
  ].filter(Boolean);
  return `Base: ${parts.length > 0 ? `${parts.join(', ')}: ` : ''}${html(why)}.`;
}

function warningList(problems: readonly Problem[], html: Html): string[] {
  const items = problems.slice(0, MOST_WARNINGS).map((problem) => {
    const { location, message, hint } = diagnose(problem);
    const where = location ? `<code>${html(location.file)}:${location.line}</code> ` : '';
    return `<li>${where}${html(message)}.${hint ? ` ${html(hint)}` : ''}</li>`;
  });
  const rest = problems.length - items.length;
  if (rest > 0) items.push(`<li>… and ${rest} more, in the job's log</li>`);
  return items.length === 0 ? [] : ['<ul>', ...items, '</ul>'];
}

function rowsOf(decisions: readonly Decision[], { base }: BaseChoice, html: Html) {
  const row = (members: readonly Decision[], why: string) => {
    const names = members.map(({ component }) => html(component.name)).join(', ');
    const cells = members[0]?.run
      ? `<td><strong>run</strong></td><td><strong>${names}</strong></td>`
      : `<td>skip</td><td>${names}</td>`;
    return { count: members.length, text: `<tr>${cells}<td>${why}</td></tr>` };
  };
  const told = (decision: Decision) => {
    const { copies, reason } = decision;
    const source = copies[0] && describeBuild(copies[0].buildId, base);
    const restored = `<br>restores ${html(
      shortList(
        copies.map(({ name }) => name),
        3,
      ),
    )} from ${html(source ?? '')}`;
    return row([decision], html(describeReason(reason)) + (source ? restored : ''));
  };
  const alike = groupBy(decisions, ({ reason }) => describeReason(reason));
  const isMany = (reason: string) => (alike.get(reason)?.length ?? 0) > MOST_ALIKE;
  return [
    ...decisions.filter(({ reason }) => !isMany(describeReason(reason))).map(told),
    ...[...alike].flatMap(([reason, members]) =>
      Array.from({ length: isMany(reason) ? Math.ceil(members.length / NAMES_IN_ROW) : 0 }, (_, part) =>
        row(members.slice(part * NAMES_IN_ROW, (part + 1) * NAMES_IN_ROW), html(reason)),
      ),
    ),
  ];
}

function withinLimit(rows: readonly { count: number; text: string }[]): string[] {
  let bytes = 0;
  const shown = rows.filter(({ text }) => (bytes += Buffer.byteLength(text) + 1) <= MOST_ROW_BYTES);
  const rest = rows.slice(shown.length).reduce((total, { count }) => total + count, 0);
  const last = rest > 0 ? [`<tr><td></td><td>… and ${rest} more</td><td>See the job's log.</td></tr>`] : [];
  return [...shown.map(({ text }) => text), ...last];
}

/** Markdown's marks are escaped too, so that nothing rests on how a renderer ends a block of HTML. */
function escape(text: string): string {
  const whole = printable(text.replace(/\n */g, ' '));
  const short = whole.length > LONGEST_TEXT ? `${whole.slice(0, LONGEST_TEXT)}…` : whole;
  return short.replace(/[&<>"'`*[\]\\|~]|(?<![a-z\d])_|_(?![a-z\d])/gi, (mark) => `&#${mark.charCodeAt(0)};`);
}
