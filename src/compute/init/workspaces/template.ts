import { escapeGlob } from '../../../model/paths/glob.js';
import { writeYaml } from '../../../model/yaml/write.js';
import { counted } from '../../report/text.js';
import type { Package, Snapshot } from '../../workspaces/workspace.js';
import { componentFile, type NewFile } from '../proposal.js';

/** A workspace that the repository has. */
export interface Found {
  snapshot: Snapshot;
  members: Package[];
}

/** A line of a step's script. A comment goes above it. */
export type Command = string | { comment: string; run: string };

export interface Template {
  /** As in `for_each`, and the start of its components' names. */
  kind: string;
  /** What the kind calls one of its members. */
  noun: string;
  /** What the agents must have. */
  tool: string;
  emoji: string;
  members: readonly Package[];
  except?: { why: string; patterns: string[] };
  commands: Command[];
  /** Whether the commands name the folder, as `folderOf` spells it. */
  namesFolder?: boolean;
}

export function templateFile(template: Template): NewFile {
  const { kind, noun, tool, emoji, members, except, commands, namesFolder = false } = template;
  const needsEnv = namesFolder && folderOf(members) !== '{{each.dir}}';
  const step = [
    `label: ':${emoji}: {{each.package}}'`,
    `key: '${kind}-{{each.id}}'`,
    ...(needsEnv ? ["env: { PACKAGE_DIR: '{{each.dir}}' }"] : []),
    ...commandLines(commands),
  ];
  const lines = [
    `# One component for each ${noun}. It runs when that or a dependency changes.`,
    ...(commands.length > 0 ? [`# The agents need ${tool}.`] : []),
    'monorepo:',
    '  for_each:',
    `    workspaces: ${kind}`,
    ...(except?.patterns.length
      ? indented([`# ${except.why}`, ...listLines('except', except.patterns)], 4)
      : []),
    '',
    ...(commands.length > 0 ? ['steps:', ...stepLines(step)] : ['steps: []']),
  ];
  return {
    file: componentFile(kind),
    text: `${lines.join('\n')}\n`,
    summary: `${counted(members.length, noun)}, with ${tool}`,
  };
}

/** A member's folder as one word of a command. */
export function folderOf(members: readonly Package[]): string {
  return members.every(({ dir }) => isPlainWord(dir)) ? '{{each.dir}}' : '"./$$PACKAGE_DIR"';
}

/** Text as one word of a command that the agent expands first. */
export function escapedShellWord(text: string): string {
  return isPlainWord(text) ? text : `'${text.replaceAll("'", "'\\''").replaceAll('$', '$$$$')}'`;
}

function isPlainWord(text: string): boolean {
  return /^[\w@.][\w@./-]*$/.test(text);
}

export function foldersAsPatterns(packages: readonly Package[]): string[] {
  return packages.map(({ dir }) => escapeGlob(dir));
}

export function commandLines(commands: readonly Command[]): string[] {
  const lines = commands.flatMap((command) =>
    typeof command === 'string' ? [itemLine(command)] : [`# ${command.comment}`, itemLine(command.run)],
  );
  return ['commands:', ...indented(lines, 2)];
}

export function listLines(key: string, items: readonly string[]): string[] {
  return [`${key}:`, ...indented(items.map(itemLine), 2)];
}

export function stepLines(fields: readonly string[]): string[] {
  return fields.map((line, index) => (index === 0 ? `  - ${line}` : `    ${line}`));
}

export function indented(lines: readonly string[], spaces: number): string[] {
  return lines.map((line) => ' '.repeat(spaces) + line);
}

/** In quotes only where it has to be. */
function itemLine(text: string): string {
  if (/^\.\w+\/[\w.*/-]*$/.test(text) || writeYaml(text) === `${text}\n`) return `- ${text}`;
  return `- ${/^[ -~]*$/.test(text) ? `'${text.replaceAll("'", "''")}'` : JSON.stringify(text)}`;
}
