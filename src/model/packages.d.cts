import type * as Crypto from 'node:crypto';
import type * as Zlib from 'node:zlib';
import type * as Globbing from 'minimatch';
import type * as Yaml from 'yaml';

// Packages that are not loaded until these are called. Most runs need neither library, and `plan` seldom needs any.

export function yamlPackage(): typeof Yaml;
export function minimatchPackage(): typeof Globbing;
export function cryptoModule(): typeof Crypto;
export function zlibModule(): typeof Zlib;
export type Minimatch = Globbing.Minimatch;
