import { isOutside } from '../../model/paths/outside.js';
import type { Component } from './component.js';

/** The files and folders that are inputs, though they lie outside the folder that we run in. */
export function outsideInputs(components: readonly Component[]): string[] {
  const paths = new Set<string>();
  for (const { ownFiles, patternLists } of components) {
    for (const file of ownFiles) if (isOutside(file)) paths.add(file);
    for (const patterns of patternLists) {
      for (const { globs } of patterns)
        if (globs[0] && isOutside(globs[0].prefix)) paths.add(globs[0].prefix);
    }
  }
  return [...paths];
}
