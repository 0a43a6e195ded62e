import { posix } from 'node:path';
import { clusters } from '../../model/graph/walk.js';
import { escapeGlob } from '../../model/paths/glob.js';
import { escapeExpansion } from '../../model/pipeline/expand.js';
import { below, errorAt, type Problem, type Source } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { isMap, mapStrings, type ValueMap, type ValuePath } from '../../model/yaml/value.js';
import type { Component, Instance, Written } from './component.js';
import type { ComponentDocument } from './document.js';
import { Fields } from './fields.js';
import { readComponent } from './read-component.js';
import type { Rules } from './rules.js';
import { WORKSPACE_ROOT_FILES } from './workspaces.js';

const PLACEHOLDER = /\{\{\s*each\.(\w*)\s*\}\}/g;
const PLAIN_WORD = /^[\p{L}\p{M}\p{N}_@%+=:,./-]+$/u;
const COMMAND_FIELDS = ['command', 'commands', 'script'];
const EXPANDED_BY_AGENT = ['produces', 'expects', 'excluded_steps', 'excluded_env'];

/** The folder patterns of `for_each`, or undefined where the file is no template. */
export function forEachOf(document: ComponentDocument, problems: Problem[]): Written[] | undefined {
  const { source, root, sectionName } = document;
  const section = root[sectionName];
  if (!isMap(section) || (section.for_each ?? undefined) === undefined) return undefined;
  return new Fields(section, { source, path: [sectionName] }, problems).texts('for_each');
}

/** One ordinary component for each folder. */
export function instantiate(
  template: ComponentDocument,
  fileName: string,
  instances: readonly Instance[],
  rules: Rules,
  problems: Problem[],
): Component[] {
  const { root, sectionName } = template;
  const section = root[sectionName] as ValueMap;
  const complete = { ...root, [sectionName]: { ...section, matches: section.matches ?? '{{each.dir}}/**' } };
  const reported = new Set<string>();
  const byDir = new Map<string, Component>();
  for (const instance of instances) {
    const found: Problem[] = [];
    const source = { ...template.source, folder: instance.dir };
    const filled = mapStrings(complete, (text, path) =>
      fill(text, path, instance, sectionName, source, found),
    );
    const name = `${fileName}-${posix.basename(instance.dir)}`;
    const component = readComponent({ ...template, source, root: filled as ValueMap }, name, rules, found);
    if (instance.workspace) component.ownFiles.push(`${instance.dir}/package.json`, ...WORKSPACE_ROOT_FILES);
    byDir.set(instance.dir, { ...component, instance });

    // A mistake in the template itself is the same for every folder, and is told once.
    problems.push(...found.filter(({ message }) => !reported.has(message)));
    for (const { message } of found) reported.add(message);
  }
  return linkWorkspaces(byDir);
}

function fill(
  text: string,
  path: ValuePath,
  { dir, package: packageName }: Instance,
  sectionName: string,
  source: Source,
  problems: Problem[],
): string {
  if (!text.includes('{{')) return text;
  const values = new Map([
    ['dir', dir],
    ['name', posix.basename(dir)],
    ['package', packageName],
  ]);
  const refuse = (message: string, hint: string) => problems.push(errorAt({ source, path }, message, hint));
  const sectionKey = path[0] === sectionName ? String(path[1]) : undefined;
  const field = path.findLast((segment) => typeof segment === 'string') ?? '';
  return text.replace(PLACEHOLDER, (placeholder, name: string) => {
    const value = values.get(name);
    if (!values.has(name)) refuse(`Unknown placeholder ${placeholder}`, suggest(name, values.keys()));
    else if (value === undefined)
      refuse(`${dir} has no package name`, 'Give it a package.json with a "name".');
    if (value === undefined) return placeholder;

    if (COMMAND_FIELDS.includes(field) && !PLAIN_WORD.test(value)) {
      refuse(
        `A shell would not take ${JSON.stringify(value)} as one plain word`,
        `Pass it through the step's env (EACH: "${placeholder}"), and write "$$EACH" in the command.`,
      );
    }
    if (sectionKey === 'matches') return escapeGlob(value);
    return sectionKey === undefined || EXPANDED_BY_AGENT.includes(sectionKey)
      ? escapeExpansion(value)
      : value;
  });
}

/** A workspace is affected by those that it depends on. Within a circle that can give no order. */
function linkWorkspaces(byDir: Map<string, Component>): Component[] {
  const upstreamOf = ({ instance }: Component) =>
    (instance?.workspace?.upstream ?? []).flatMap((dir) => byDir.get(dir) ?? []);
  return clusters(byDir.values(), upstreamOf).flatMap((members) => {
    const circle = members.length > 1 ? members.map(({ name }) => name).sort() : [];
    const inCircle = new Set(members);
    return members.map((component) => {
      const place = below(component.place, 'for_each');
      const upstream = upstreamOf(component).filter((other) => !inCircle.has(other));
      const affectedBy = [...component.affectedBy, ...upstream.map(({ name }) => ({ text: name, place }))];
      return { ...component, affectedBy, circle };
    });
  });
}
