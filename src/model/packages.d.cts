import type * as Globbing from 'minimatch';
import type * as Yaml from 'yaml';

// Packages that are not loaded until these are called. Most runs need neither.

export function yamlPackage(): typeof Yaml;
export function minimatchPackage(): typeof Globbing;
export type Minimatch = Globbing.Minimatch;
