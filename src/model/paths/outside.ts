import { posix } from 'node:path';

/** Whether a path leaves the folder that we run in. */
export function isOutside(path: string): boolean {
  return path === '..' || path.startsWith('../');
}

/** `../..` for the folder `apps/web/`. Empty at the root. */
export function pathToRoot(folder: string): string {
  return folder.replace(/[^/]+/g, '..').slice(0, -1);
}

/**
 * Gives the names that a file of the repository has as an input outside `folder`. Run in `app/` with the input
 * `../lib`, the file `lib/x.js` is `../lib/x.js`. A link or a submodule on the way to an input stands for
 * that input. Any other file has no name.
 */
export function outsideNamer(folder: string, inputs: readonly string[]): (file: string) => string[] {
  const places = inputs.map((input) => ({ input, place: posix.join(folder, input, '.') }));
  return (file) => {
    const names = places.flatMap(({ input, place }) => {
      if (place === '.') return `${input}/${file}`;
      if (file === place || file.startsWith(`${place}/`)) return input + file.slice(place.length);
      return place.startsWith(`${file}/`) ? input : [];
    });
    return [...new Set(names)];
  };
}
