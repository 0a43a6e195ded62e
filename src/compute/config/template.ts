import type { Pattern } from '../../model/paths/pattern.js';
import type { Problem } from '../../model/problems/problem.js';
import type { Value, ValueMap } from '../../model/yaml/value.js';
import type { Component, Instance, Membership } from './component.js';
import type { ComponentDocument } from './document.js';
import { dependencyPatterns, notOwnedBy, packageFiles } from './package-files.js';
import { fillPlaceholders } from './placeholders.js';
import { readComponent } from './read-component.js';
import type { Rules } from './rules.js';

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
  const matches = section.matches ?? '{{each.dir}}/**';
  const complete = { ...root, [sectionName]: { ...section, matches } };
  const instanceAt = new Map(instances.map((instance) => [instance.dir, instance]));
  const reported = new Set<string>();
  const components = instances.map((instance): Component => {
    const { dir, suffix, membership } = instance;
    const found: Problem[] = [];
    const document = { ...template, source: { ...template.source, folder: dir }, root: complete };
    const dependencies = membership?.builtFirst.flatMap((other) => instanceAt.get(other) ?? []);
    const filled = { ...document, root: fillPlaceholders(document, instance, dependencies, found) };
    const component = { ...readComponent(filled, `${fileName}-${suffix}`, rules, found), instance };

    // A mistake in the template itself is the same for every folder, and is told once.
    const distinct = new Map(found.map((one) => [JSON.stringify([one.message, one.place?.path]), one]));
    problems.push(...[...distinct.values()].filter(({ message }) => !reported.has(message)));
    for (const { message } of found) reported.add(message);
    return membership ? asPackage(component, dir, membership, matches) : component;
  });
  return linkPackages(components);
}

function asPackage(component: Component, dir: string, membership: Membership, matches: Value): Component {
  const [own = [], ...scopes] = component.patternLists;
  const inner = notOwnedBy(dir, membership.workspace);
  return {
    ...component,
    ownFiles: [...component.ownFiles, ...packageFiles(membership)],
    patternLists: [...withoutInner(own, inner, matches), ...scopes, ...dependencyPatterns(membership)],
  };
}

/** Only a pattern that starts from `{{each.dir}}` leaves inner packages out. Any other means what it says. */
function withoutInner(patterns: Pattern[], inner: readonly Pattern[], matches: Value): Pattern[][] {
  if (inner.length === 0) return [patterns];
  const isOfFolder = ({ place }: Pattern) => {
    const written = Array.isArray(matches) ? matches[Number(place?.path?.at(-1))] : matches;
    return typeof written === 'string' && /^[./]*\{\{\s*each\.dir\s*\}\}/.test(written);
  };
  return [
    [...patterns.filter((pattern) => pattern.negated || isOfFolder(pattern)), ...inner],
    patterns.filter((pattern) => pattern.negated || !isOfFolder(pattern)),
  ].filter((list) => list.some(({ negated }) => !negated));
}

/** A package is affected by those that it depends on. */
function linkPackages(components: Component[]): Component[] {
  const nameAt = new Map(components.map(({ instance, name }) => [instance?.dir, name]));
  // Links between namesakes would add false cycles to the error about their name.
  if (new Set(nameAt.values()).size < components.length) return components;
  const namesAt = (dirs: readonly string[] = []) => dirs.flatMap((dir) => nameAt.get(dir) ?? []);
  return components.map((component) => {
    const { upstream, rootUpstream } = component.instance?.membership ?? {};
    const affectedBy = {
      ...component.affectedBy,
      packages: namesAt(upstream),
      rootPackages: namesAt(rootUpstream),
    };
    return { ...component, affectedBy };
  });
}
