import type { Catalog } from './catalog.js';

/** Works something out once for each catalog. A replay would ask for it again at every commit. */
export function perCatalog<T>(workOut: (catalog: Catalog) => T): (catalog: Catalog) => T {
  const known = new WeakMap<Catalog, T>();
  return (catalog) => {
    const value = known.get(catalog) ?? workOut(catalog);
    known.set(catalog, value);
    return value;
  };
}
