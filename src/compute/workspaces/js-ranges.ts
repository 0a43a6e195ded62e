import satisfies from 'semver/functions/satisfies.js';
import valid from 'semver/functions/valid.js';
import validRange from 'semver/ranges/valid.js';
import { decodeText } from '../../model/yaml/decode.js';
import type { RawFile } from '../config/document.js';
import type { RangeTest } from './js-dependencies.js';
import { type PackageJson, packageNameOf } from './package-json.js';

/** Package managers differ on prereleases, so a range allows whatever any of them may take it to. */
const READINGS = [{ loose: true }, { loose: true, includePrerelease: true }];

/** For `version_ranges`. On any doubt, a workspace is in range. */
export function rangeTest(root: PackageJson | undefined, pnpmSettings: RawFile | undefined): RangeTest {
  const { overrides, resolutions, pnpm } = root?.fields.values ?? {};
  // An override may lead any range to the workspace.
  const overriding =
    JSON.stringify([overrides, resolutions, pnpm]) +
    (/^["']?overrides[^]*/m.exec(pnpmSettings ? decodeText(pnpmSettings.bytes).text : '')?.[0] ?? '');
  return (workspace, range) => {
    const version = workspace.fields.get('version');
    return (
      typeof version === 'string' &&
      valid(version) !== null &&
      validRange(range) !== null &&
      !overriding.includes(packageNameOf(workspace)) &&
      !READINGS.some((reading) => satisfies(version, range, reading))
    );
  };
}
