import { commandsOf, fieldsOf, labelOf } from '../../../model/pipeline/step.js';
import { entriesOf, isMap, listOf, mapStrings, type Value } from '../../../model/yaml/value.js';
import type { Layout } from '../layout.js';
import type { StepNode } from '../step-node.js';

const STEP_OPTION =
  /\bartifact\s+(?:download|search|shasum)\b.*?--step[=\s]+(?:"([^"]*)"|'([^']*)'|([^\s;&|)]+))/g;

/** The skipped steps whose artifacts a running step asks for by their key or label, each with that name. */
export function namedForArtifacts({ all, byKey, expandKey }: Layout): Map<StepNode, 'key' | 'label'> {
  const names = new Set(all.flatMap((node) => (node.kept ? namesIn(node).map(expandKey) : [])));
  const named = new Map<StepNode, 'key' | 'label'>();
  for (const node of names.size > 0 ? all : []) {
    if (node.kept || node.kind !== 'command') continue;
    const isKeyFree = node.key !== undefined && !byKey.get(node.key)?.some(({ kept }) => kept);
    if (names.has(expandKey(labelOf(node.step) ?? ''))) named.set(node, 'label');
    else if (isKeyFree && names.has(node.key ?? '')) named.set(node, 'key');
  }
  return named;
}

/** The values of `--step` in its commands, and of `step` in the artifacts plugin. */
function namesIn({ step }: StepNode): string[] {
  const { plugins } = fieldsOf(step);
  const names = commandsOf(step).flatMap((line) => {
    const text = line.replaceAll('\\\n', ' ');
    return [...text.matchAll(STEP_OPTION)].map(([, double, single, bare]) => double ?? single ?? bare ?? '');
  });
  const configs = listOf(plugins).flatMap((plugin: Value) => (isMap(plugin) ? entriesOf(plugin) : []));
  for (const [source, config] of configs) {
    if (!/(^|\/)artifacts(-buildkite-plugin)?(\.git)?(#|$)/.test(source)) continue;
    mapStrings(config, (text, path) => (path.at(-1) === 'step' && names.push(text), text));
  }
  return names.filter(Boolean);
}
