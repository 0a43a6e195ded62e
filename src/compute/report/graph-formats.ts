import { describeCriticalPath, describeWeight } from './graph-captions.js';
import type { GraphNode, GraphView } from './graph-view.js';
import { printable } from './text.js';

// The graph for other programs. Nodes go by number, so that a name is only ever a label.

const LOOKS = {
  runs: { fill: '#c8f0d0', line: '#1a7f37', text: '#1f2328' },
  skipped: { fill: '#f6f8fa', line: '#8c959f', text: '#57606a' },
};
const CRITICAL = '#cf222e';

export function graphJson({ nodes, links, unit, criticalPath, between }: GraphView): string {
  const graph = {
    version: 1,
    unit,
    components: nodes.map(({ name, file, layer, run, weight }) => ({ name, file, layer, run, weight })),
    links: links.map(({ from, to, kind, artifact }) => ({ from, to, kind, artifact })),
    criticalPath,
    between: between && { chain: between.chain, sharedUpstream: between.sharedUpstream },
  };
  return `${JSON.stringify(graph, null, 2)}\n`;
}

export function graphMermaid(view: GraphView): string {
  // Mermaid reads Markdown, HTML and its own syntax in a label, but none of them in a character's number.
  const quoted = (text: string) =>
    `"${printable(text).replace(/[^\p{L}\p{N} /.-]/gu, (character) => `#${character.codePointAt(0) ?? 0};`)}"`;
  return lines([
    'flowchart LR',
    `  %% ${describeCriticalPath(view)} (thick arrows)`,
    ...view.nodes.map((node, id) => `  c${id}[${quoted(labelOf(node, view, ' '))}]:::${lookOf(node)}`),
    ...edgesOf(view).map(({ from, to, isCritical }) => `  c${from} ${isCritical ? '==>' : '-->'} c${to}`),
    ...Object.entries(LOOKS).map(
      ([name, { fill, line, text }]) => `  classDef ${name} fill:${fill},stroke:${line},color:${text}`,
    ),
  ]);
}

export function graphDot(view: GraphView): string {
  const escaped = (text: string) => printable(text).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  const critical = new Set(view.criticalPath.components);
  const nodeOf = (node: GraphNode, id: number) => {
    const { fill, line, text } = LOOKS[lookOf(node)];
    const label = labelOf({ ...node, name: escaped(node.name) }, view, '\\n');
    const outline = critical.has(node.name) ? `color="${CRITICAL}", penwidth=2` : `color="${line}"`;
    return `  c${id} [label="${label}", fillcolor="${fill}", fontcolor="${text}", ${outline}];`;
  };
  const caption = `${describeCriticalPath(view)}\\nIt is red. Green runs, and grey is skipped.`;
  // Many arrows need room between the layers, to be told apart.
  const gap = Math.min(3, Math.max(0.5, Math.round(view.nodes.length / 5) / 10));
  return lines([
    'digraph components {',
    `  graph [rankdir=LR, ranksep=${gap}, pad=0.2, labelloc=t, fontname=Helvetica, fontsize=11, label="${caption}\\n "];`,
    '  node [shape=box, style="rounded,filled", fontname=Helvetica];',
    `  edge [color="${LOOKS.skipped.line}"];`,
    ...view.nodes.map(nodeOf),
    ...edgesOf(view).map(
      ({ from, to, isCritical }) =>
        `  c${from} -> c${to}${isCritical ? ` [color="${CRITICAL}", penwidth=2, weight=10]` : ''};`,
    ),
    '}',
  ]);
}

function labelOf({ name, weight, isEstimated }: GraphNode, { unit }: GraphView, separator: string): string {
  return unit === 'steps'
    ? name
    : `${name}${separator}${isEstimated ? '~' : ''}${describeWeight(weight, unit)}`;
}

function lookOf({ run }: GraphNode): keyof typeof LOOKS {
  return run ? 'runs' : 'skipped';
}

/** One for each pair, however many links join them. */
function edgesOf({ nodes, criticalPath: { components } }: GraphView) {
  const ids = new Map(nodes.map(({ name }, id) => [name, id]));
  const next = new Map(components.map((name, index) => [name, components[index + 1]]));
  return nodes.flatMap(({ name, parents }, to) =>
    parents.map((parent) => ({ from: ids.get(parent) ?? 0, to, isCritical: next.get(parent) === name })),
  );
}

function lines(list: readonly string[]): string {
  return `${list.join('\n')}\n`;
}
