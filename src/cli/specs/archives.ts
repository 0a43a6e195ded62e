import type { CommandSpec } from '../command.js';

export const ARCHIVE_COMMANDS: CommandSpec[] = [
  {
    name: 'upload',
    summary: 'Pack files into an archive, and upload it as an artifact',
    operands: ['<output>', '[globs..]'],
    options: {
      'files-from': { short: 'F', value: 'FILE', summary: 'Add the paths in FILE, one a line (- is stdin)' },
      null: { short: 'z', summary: 'The paths in FILE are parted by NUL' },
    },
    example: "upload node-modules.tar.lz4 '**/node_modules'",
    load: () => import('../commands/upload.js'),
  },
  {
    name: 'download',
    summary: 'Download artifacts, and unpack those that are archives',
    operands: ['<name>', '[names..]'],
    example: 'download node-modules.tar.lz4',
    load: () => import('../commands/download.js'),
  },
  {
    name: 'deflate',
    summary: 'Compress a tar file',
    operands: ['<tarfile>', '<output>'],
    example: 'deflate build.tar build.tar.zst',
    load: () => import('../commands/deflate.js'),
  },
  {
    name: 'plugin',
    summary: "Do the work of one of the Buildkite plugin's hooks",
    operands: ['<hook>'],
    example: 'plugin pre-command',
    load: () => import('../commands/plugin.js'),
  },
];
