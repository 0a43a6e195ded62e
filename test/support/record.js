import { inflateRawSync } from 'node:zlib';

/** The record in a build's meta-data, read as docs/evidence.md says. */
export function recordIn(metaData) {
  const parts = Object.keys(metaData).filter((key) => key.startsWith('monofo:record:'));
  const data = parts.map((key) => JSON.parse(metaData[key]).data).join('');
  return data === '' ? undefined : JSON.parse(inflateRawSync(Buffer.from(data, 'base64')));
}

/** The record that a pipeline made by the library writes. */
export function recordOfPipeline({ steps }) {
  const commands = steps
    .filter(({ key }) => key?.startsWith('monorepo-record'))
    .map(({ command }) => command);
  return recordIn(Object.fromEntries(commands.map((command) => /set (\S+) '(.*)'/.exec(command).slice(1))));
}
