import type { GraphView } from './graph-view.js';
import { counted } from './text.js';

// What every drawing of the graph says in words.

export function describeWeight(weight: number, unit: GraphView['unit']): string {
  if (unit === 'steps') return counted(weight, 'step');
  return weight < 60 ? `${weight}s` : `${Math.floor(weight / 60)}m${String(weight % 60).padStart(2, '0')}s`;
}

/** "Critical path of what runs, by step count: 5 steps" */
export function describeCriticalPath({ nodes, unit, criticalPath }: GraphView): string {
  const scope = nodes.some(({ run }) => run) ? 'what runs' : 'a full build (nothing runs now)';
  const measure = unit === 'steps' ? 'step count' : 'the job times of recent green builds';
  return `Critical path of ${scope}, by ${measure}: ${describeWeight(criticalPath.weight, unit)}`;
}
