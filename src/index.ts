// Everything here is a promise to users: add with care, and never take away.

export type { Plan, PlannedComponent } from './compute/decide/plan-format.js';
export type { Reason } from './compute/decide/reason.js';
export { generate } from './library/generate.js';
export type { BuildContext, ComponentDefinition, Generated, GenerateOptions } from './library/types.js';
export { type Edge, Graph } from './model/graph/graph.js';
export { interpolate, parse, type Pipeline, stringify } from './model/pipeline/pipeline.js';
export type { Step } from './model/pipeline/step.js';
export { type Diagnostic, MonofoError } from './model/problems/diagnostic.js';
