import { posix } from 'node:path';
import { isOutside } from '../../model/paths/outside.js';
import type { Env } from '../../model/pipeline/expand.js';
import { failure } from '../../model/problems/diagnostic.js';
import { isOn } from '../config/switches.js';
import { formatOf } from './format.js';

/** An artifact to download, and what the variables `MONOFO_ARTIFACT_<N>_…` say of it. */
export interface DownloadRequest {
  name: string;
  /** Undefined for the running build. */
  buildId: string | undefined;
  mayFail: boolean;
  isSkipped: boolean;
}

/** Throws MonofoError. */
export function downloadRequest(written: string, env: Env): DownloadRequest {
  const name = posix.normalize(written);
  const variable = (suffix: string) =>
    variableStems(name)
      .map((stem) => env[`MONOFO_ARTIFACT_${stem}_${suffix}`]?.trim())
      .find(Boolean);
  const isSkipped = isOn(variable('SKIP'));
  if (!isSkipped) formatOf(name);
  if (isOutside(name) || /^[-/]/.test(name)) {
    throw failure(
      `Cannot download "${written}"`,
      'Name an artifact as Buildkite lists it: from the working folder, and with no dash at its start.',
    );
  }
  return { name, buildId: variable('BUILD_ID'), mayFail: isOn(variable('SOFT_FAIL')), isSkipped };
}

/** `node-modules.tar.gz` is `NODE_MODULES`. A change of case or a number may start a word too: `webApp2` is also `WEB_APP_2`. */
function variableStems(name: string): string[] {
  const [stem = ''] = posix.basename(name).replace(/^\.+/, '').split('.');
  const byCase = stem.replace(/(\p{Ll})(\p{Lu})/gu, '$1_$2');
  const byNumber = byCase.replace(/\d+/g, '_$&_');
  return [stem, byCase, byNumber].map(
    (text) =>
      text
        .match(/[\p{L}\p{N}]+/gu)
        ?.join('_')
        .toUpperCase() ?? '',
  );
}
