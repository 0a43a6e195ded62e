import { posix } from 'node:path';
import { clusters } from '../../model/graph/walk.js';
import { escapeGlob } from '../../model/paths/glob.js';
import { compilePattern } from '../../model/paths/pattern.js';
import { below, type Problem } from '../../model/problems/problem.js';
import { isMap, type ValueMap } from '../../model/yaml/value.js';
import type { Component, Instance, Written } from './component.js';
import type { ComponentDocument } from './document.js';
import { Fields } from './fields.js';
import { fillPlaceholders } from './placeholders.js';
import { readComponent } from './read-component.js';
import type { Rules } from './rules.js';
import { WORKSPACE_ROOT_FILES } from './workspaces.js';

/** The folder patterns of `for_each`, or undefined where the file is no template. */
export function forEachOf(document: ComponentDocument, problems: Problem[]): Written[] | undefined {
  const { source, root, sectionName } = document;
  const section = root[sectionName];
  if (!isMap(section) || !Object.hasOwn(section, 'for_each')) return undefined;
  const fields = new Fields(section, { source, path: [sectionName] }, problems);
  fields.refuseEmpty('for_each', 'Write "workspaces", or a pattern such as "packages/*".');
  return fields.texts('for_each');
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
    const { dir, workspace } = instance;
    const found: Problem[] = [];
    const document = { ...template, source: { ...template.source, folder: dir }, root: complete };
    const filled = { ...document, root: fillPlaceholders(document, instance, found) };
    const component = readComponent(filled, `${fileName}-${posix.basename(dir)}`, rules, found);
    if (workspace) {
      component.ownFiles.push(`${dir}/package.json`, ...WORKSPACE_ROOT_FILES);
      component.patternLists.push(
        ...workspace.linked.map((path) => [compilePattern(`./${escapeGlob(path)}`)]),
      );
    }
    byDir.set(dir, { ...component, instance });

    // A mistake in the template itself is the same for every folder, and is told once.
    problems.push(...found.filter(({ message }) => !reported.has(message)));
    for (const { message } of found) reported.add(message);
  }
  const components = [...byDir.values()];
  // Links between namesakes would add false cycles to the error about their name.
  const hasNamesakes = new Set(components.map(({ name }) => name)).size < components.length;
  return hasNamesakes ? components : linkWorkspaces(byDir);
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
