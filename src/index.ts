export { interpolate, parse, stringify } from './model/pipeline/pipeline.js';
