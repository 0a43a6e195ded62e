import { type Problem, type Source, warningAt } from '../../model/problems/problem.js';
import { nearest } from '../../model/problems/suggest.js';
import { withPlainSpaces } from '../../model/yaml/pasted.js';
import { misreadSpace, type YamlDocument } from '../../model/yaml/read.js';

// Other tools' files match our pattern too, and are passed over. A component with a slip in it must not be.

/** The key that makes a file a component. */
export const SECTION_NAMES = ['monorepo', 'monofo'];

/** For text that does not parse: whether it has our key at its top level, give or take a space. */
export function looksLikeComponent(written: string): boolean {
  const text = withPlainSpaces(written);
  const indent = /^[ \t]*(?=[^\s#])/m.exec(text)?.[0].length ?? 0;
  const asYaml = new RegExp(`^[ \\t]{0,${indent + 1}}["']?mono(repo|fo)["']?[ \\t]*(:|$)`, 'm');
  return asYaml.test(text) || (text.trimStart().startsWith('{') && /"mono(repo|fo)"\s*:/.test(text));
}

/** Warnings for a file that defines no component, where it seems that it should. */
export function perhapsMeantForUs(source: Source, documents: readonly YamlDocument[] = []): Problem[] {
  // What a script that failed to write a component leaves behind.
  if (source.text.trim() === '') {
    return [warningAt({ source }, 'This file is empty, so it is no component', 'Fill it in, or remove it.')];
  }
  const spaces = looksLikeComponent(source.text) ? spaceWarnings(source) : [];
  if (spaces.length > 0) return spaces;
  const nested = /^([ \t-]+)(monorepo|monofo):/m.exec(source.text);
  const [, indent = '', name = ''] = nested ?? [];
  // Not in a script's text, nor in the settings of a tool that has no steps.
  const isMeant = (json: string) => json.includes(`"${name}":{`) && json.includes('"steps":');
  if (nested && documents.some(({ value }) => isMeant(JSON.stringify(value)))) {
    const message = `This file is no component, so its steps never run: "${name}" is not at the top level`;
    return [warningAt({ source, offset: nested.index + indent.length }, message, 'Remove its indentation.')];
  }
  for (const { 1: key = '', index } of source.text.matchAll(/^([\w-]{5,10}):/gm)) {
    const meant = nearest(key, SECTION_NAMES);
    if (meant === undefined || meant === key) continue;
    const message = `This file is no component, so its steps never run: it has "${key}" but no "${meant}"`;
    return [warningAt({ source, offset: index }, message, `Did you mean "${meant}"?`)];
  }
  return [];
}

/** Valid YAML, but not what was meant. */
export function spaceWarnings(source: Source): Problem[] {
  const space = misreadSpace(source.text);
  return space ? [warningAt({ source, offset: space.offset }, space.message, space.hint)] : [];
}
