import { failure } from '../../model/problems/diagnostic.js';

/** A tar file, and the program that compresses it from stdin to stdout. With `-d`, each does the reverse. */
export interface Format {
  extension: string;
  compressor?: { program: string; args: string[] };
}

const FORMATS: Format[] = [
  { extension: '.tar' },
  { extension: '.tar.gz', compressor: { program: 'gzip', args: ['-c', '-n'] } },
  { extension: '.tar.lz4', compressor: { program: 'lz4', args: ['-c'] } },
  { extension: '.tar.zst', compressor: { program: 'zstd', args: ['-c', '-T0'] } },
];
const CHOICES = `End its name in one of ${FORMATS.map(({ extension }) => extension).join(', ')}.`;

/** Undefined for a file that is no archive. Throws MonofoError for one that we cannot read or write. */
export function formatOf(name: string): Format | undefined {
  if (/\.(caibx|caidx|catar)$/.test(name)) {
    throw failure(`${name} is in desync's format, which monofo-ts does not support`, CHOICES);
  }
  return FORMATS.find(({ extension }) => name.endsWith(extension));
}

/** Throws MonofoError. */
export function formatToWrite(name: string): Format {
  const format = formatOf(name);
  if (format) return format;
  throw failure(`${name} is in no known format`, CHOICES);
}

/** The format of an archive that the agent is to upload. Throws MonofoError. */
export function formatToUpload(name: string): Format {
  // The agent would look for other files, find none, and succeed.
  if (/[*?[\]{};\\]|^[-\s]/.test(name)) {
    throw failure(
      `The agent would not take "${name}" for the name of a file`,
      'Choose one without * ? [ ] { } ; or \\, and that starts with no dash or space.',
    );
  }
  return formatToWrite(name);
}
