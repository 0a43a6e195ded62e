import type { CommandSpec, OptionSpec } from '../command.js';

const REPO: OptionSpec = {
  value: 'URL',
  summary: 'With --jwks-file: the repository that the steps are for. Default: BUILDKITE_REPO',
};

export const SIGNING_COMMANDS: CommandSpec[] = [
  {
    name: 'sign',
    summary: 'Sign an expanded pipeline (default: stdin) with the shared secret, or with a key',
    operands: ['[file]'],
    options: {
      'jwks-file': { value: 'KEYS', summary: "Sign in Buildkite's native format, with this private key set" },
      'jwks-key-id': { value: 'ID', summary: 'With --jwks-file: which key, where the set has several' },
      repo: REPO,
    },
    printsPipeline: true,
    example: 'sign expanded.json | buildkite-agent pipeline upload --no-interpolation',
    load: () => import('../commands/sign.js'),
  },
  {
    name: 'verify',
    summary: "Check this job's shared-secret signature, or a pipeline's native ones",
    operands: ['[file]'],
    options: {
      'jwks-file': {
        value: 'KEYS',
        summary: 'Check a pipeline (default: stdin) against this public key set',
      },
      repo: REPO,
    },
    example: 'verify || exit 1',
    load: () => import('../commands/verify.js'),
  },
];
