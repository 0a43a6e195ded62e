import { append } from '../../model/graph/multimap.js';
import { mapStrings, textOf, type Value } from '../../model/yaml/value.js';
import type { Component } from './component.js';
import { HASH_VARIABLE, variableSuffix } from './switches.js';

/** The variables that a component's steps read as `$NAME`, whether the agent or the shell expands them. */
export function mentionedVariables({ running, stepDefaults, hashEnv, ignoreEnv }: Component): string[] {
  const names = new Set<string>();
  mapStrings([running.steps, stepDefaults], (text) => {
    for (const [, name = ''] of text.matchAll(/\$\{?([A-Za-z]\w*)/g)) names.add(name);
    return text;
  });
  return [...names].filter((name) => !hashEnv.includes(name) && !ignoreEnv.includes(name));
}

/** A file's `env` holds for the whole build, so it is an input of every pure component whose steps mention it. */
export function hashMentionedVariables(components: readonly Component[]): void {
  const setters = new Map<string, { component: Component; value: Value }[]>();
  for (const component of components) {
    for (const { env } of [component.running, component.skipped])
      for (const [name, value] of Object.entries(env)) append(setters, name, { component, value });
  }
  for (const reader of setters.size > 0 ? components.filter(({ pure }) => pure) : []) {
    // Plain text in its own file is hashed with that file.
    const isUnhashed = (name: string) =>
      setters
        .get(name)
        ?.some(({ component, value }) => component.file !== reader.file || textOf(value)?.includes('$'));
    reader.hashEnv.push(...mentionedVariables(reader).filter(isUnhashed).sort());
  }
}

/** One that is pure and reads another's hash, or lists it in `hash_env`, is affected by that component. */
export function linkMentionedHashes(components: readonly Component[]): void {
  const readers = components.filter(({ place }) => place.source.text.includes(HASH_VARIABLE));
  if (readers.length === 0) return;
  const owners = new Map(components.map(({ name }) => [HASH_VARIABLE + variableSuffix(name), name]));
  for (const reader of readers) {
    const names = [...reader.hashEnv, ...(reader.pure ? mentionedVariables(reader) : [])].map(variableSuffix);
    const { written } = reader.affectedBy;
    for (const name of new Set(names.flatMap((variable) => owners.get(variable) ?? []))) {
      if (name !== reader.name && !written.some(({ text }) => text === name))
        written.push({ text: name, place: reader.place });
    }
  }
}
