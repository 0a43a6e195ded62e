import type * as Yaml from 'yaml';

/** The `yaml` package, which is not evaluated until this is called. Most runs never need it. */
export function yamlPackage(): typeof Yaml;
