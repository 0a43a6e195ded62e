import { childrenOf, fieldsOf, isStep, type Step } from '../../model/pipeline/step.js';
import { below, type Place, type Problem, warningAt } from '../../model/problems/problem.js';
import { isMap, type Value } from '../../model/yaml/value.js';
import type { Component } from '../config/component.js';
import { type RawFile, readOnlyDocument } from '../config/document.js';

const COMMANDS = 'pipeline|upload|download|deflate|record-success|base-commit|hash|list|install|uninstall';
/** With whatever fetches or finds it, and followed by one of its commands, an option or the end of a command. */
const CALL = new RegExp(
  String.raw`(?<=^|[\s;&|(\x60"'])(?<runner>(?:npx|bunx|pnpx|(?:pnpm|yarn) dlx) +(?:-\S+ +)*)?` +
    String.raw`(?<folder>[^\s"'(]*bin/)?monofo(?:@[\w.^~-]+)?(?= +(?:(?<command>${COMMANDS})(?![\w-])|-\w|--\w|\|)| *$)`,
  'gm',
);
const PLUGIN = /(?:^|[/:])monofo(?:-buildkite-plugin)?(?:\.git)?\/?(?:#.*)?$/;

/** Steps that would go on running monofo, beside us and by its own rules. */
export function monofoCalls(components: readonly Component[]): Problem[] {
  // A template's steps are the same for each of its folders.
  const byFile = new Map(
    components.filter(({ place }) => place.source.text.includes('monofo')).map((one) => [one.file, one]),
  );
  return [...byFile.values()].flatMap(({ running, skipped }) =>
    [running, skipped].flatMap(({ steps, stepsPlace }) => callsIn(steps, stepsPlace)),
  );
}

/** The same in files that are no components, such as the pipeline that starts a build. */
export function monofoCallsInFiles(files: readonly RawFile[]): Problem[] {
  return files.flatMap((raw) => {
    if (!raw.bytes.includes('monofo')) return [];
    const { source, value } = readOnlyDocument(raw, []);
    const [steps, path] = isMap(value) ? [value.steps, ['steps']] : [value, []];
    return Array.isArray(steps) ? callsIn(steps.filter(isStep), { source, path }) : [];
  });
}

function callsIn(steps: readonly Step[], list: Place): Problem[] {
  return steps.flatMap((step, index) => {
    const place = below(list, index);
    const fields = fieldsOf(step);
    return [
      ...['command', 'commands', 'script'].flatMap((key) => commandCalls(fields[key], below(place, key))),
      ...pluginCalls(fields.plugins, below(place, 'plugins')),
      ...callsIn(childrenOf(step), below(place, 'steps')),
    ];
  });
}

function commandCalls(script: Value | undefined, place: Place): Problem[] {
  if (Array.isArray(script)) return script.flatMap((line, index) => commandCalls(line, below(place, index)));
  if (typeof script !== 'string') return [];
  const code = script.replace(/^\s*#.*/gm, '');
  return [...code.matchAll(CALL)].flatMap(({ 0: call, index, groups: { runner, folder, command } = {} }) => {
    // Without any of these it may be just a word, as in `cd monofo`.
    const startsCommand = /(^|[\n;&|(])\s*$/.test(code.slice(0, index));
    if (!(runner ?? folder ?? command) && !startsCommand) return [];
    const rest = command ? ` ${command}` : '';
    const hint = `Replace "${call}${rest}" with "${folder ?? ''}monofo-ts${rest}", and install that where the step runs.`;
    return warningAt(place, 'This step still runs monofo', hint);
  });
}

function pluginCalls(plugins: Value | undefined, place: Place): Problem[] {
  if (Array.isArray(plugins)) return plugins.flatMap((one, index) => pluginCalls(one, below(place, index)));
  const sources = isMap(plugins) ? Object.keys(plugins) : typeof plugins === 'string' ? [plugins] : [];
  return sources
    .filter((source) => PLUGIN.test(source))
    .map((source) =>
      warningAt(
        isMap(plugins) ? { ...below(place, source), onKey: true } : place,
        "This step still uses monofo's plugin",
        `Replace "${source}" with the git URL of monofo-ts and a #tag, or with the ./path of a vendored copy. Its settings stay.`,
      ),
    );
}
