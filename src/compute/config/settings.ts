import type { Env } from '../../model/pipeline/expand.js';
import { failure } from '../../model/problems/diagnostic.js';
import { suggest } from '../../model/problems/suggest.js';
import { type BuildKind, kindsOf } from './build-kind.js';
import { isOn } from './switches.js';

const CACHE_KINDS = ['dynamodb', 'buildkite', 'off'] as const;

export interface Machine {
  /** Whether the repository has `.buildkite/hooks`, which run only in a job that checks it out. */
  hasHooks: boolean;
  /** Whether `monofo-ts` is on the agent's PATH. */
  isInstalled: boolean;
}

/** What the environment says about this build and about us. */
export interface Settings {
  env: Env;
  inBuildkite: boolean;
  buildId: string | undefined;
  buildNumber: number | undefined;
  pipelineSlug: string | undefined;
  repository: string | undefined;
  branch: string | undefined;
  defaultBranch: string | undefined;
  /** A branch filter. */
  integrationBranches: string[];
  /** Of a pull request or a merge queue. */
  targetBranch: string | undefined;
  kinds: BuildKind[];
  /** Of the pull request. */
  labels: string[];
  /** Also where a pull request's origin is not known. */
  isFork: boolean;
  /** The build of which this is a Rebuild. */
  rebuiltFrom: string | undefined;
  message: string | undefined;
  /** The queue that runs us, and so is known to have agents. */
  queue: string | undefined;
  hasHooks: boolean;
  fileGlob: string;
  ignoredFileGlobs: string[];
  api: {
    endpoint: string;
    organization: string | undefined;
    token: string | undefined;
    timeoutSeconds: number;
  };
  cache: {
    kind: (typeof CACHE_KINDS)[number];
    table: string;
    ttlDays: number;
    command: string | undefined;
    /** DynamoDB was meant, but no step could run us to write to it. */
    lacksCommand: boolean;
  };
}

/** Throws MonofoError. */
export function readSettings(env: Env, machine: Machine = { hasHooks: true, isInstalled: true }): Settings {
  const text = (name: string) => env[name]?.trim() || undefined;
  const positive = (name: string, unit: string, fallback: number) => {
    const value = Number(text(name) ?? fallback);
    if (value > 0 && value < 1e6) return value;
    throw failure(
      `${name} must be a number of ${unit}, not "${env[name] ?? ''}"`,
      `The default is ${fallback}.`,
    );
  };
  const inBuildkite = env.BUILDKITE === 'true';
  const isPullRequest = isOn(env.BUILDKITE_PULL_REQUEST);
  const [repository, head] = [text('BUILDKITE_REPO'), text('BUILDKITE_PULL_REQUEST_REPO')];
  const usualCache = (text('AWS_REGION') ?? text('AWS_DEFAULT_REGION')) ? 'dynamodb' : 'buildkite';
  const store = cacheKind(text('MONOFO_CACHE') ?? (inBuildkite ? usualCache : 'off'));
  const lacksCommand = store === 'dynamodb' && inBuildkite && !text('MONOFO_COMMAND') && !machine.isInstalled;
  return {
    env,
    inBuildkite,
    buildId: text('BUILDKITE_BUILD_ID'),
    buildNumber: Number(text('BUILDKITE_BUILD_NUMBER')) || undefined,
    pipelineSlug: text('BUILDKITE_PIPELINE_SLUG'),
    repository,
    branch: text('BUILDKITE_BRANCH'),
    defaultBranch: text('MONOFO_DEFAULT_BRANCH') ?? text('BUILDKITE_PIPELINE_DEFAULT_BRANCH'),
    integrationBranches: text('MONOFO_INTEGRATION_BRANCH')?.split(/\s+/) ?? [],
    targetBranch: text('BUILDKITE_MERGE_QUEUE_BASE_BRANCH') ?? text('BUILDKITE_PULL_REQUEST_BASE_BRANCH'),
    kinds: kindsOf(text('BUILDKITE_SOURCE'), {
      'pull-request': isPullRequest,
      'merge-queue': text('BUILDKITE_MERGE_QUEUE_BASE_BRANCH') !== undefined,
      tag: text('BUILDKITE_TAG') !== undefined,
    }),
    labels:
      text('BUILDKITE_PULL_REQUEST_LABELS')
        ?.split(',')
        .map((label) => label.trim()) ?? [],
    isFork: isPullRequest && originOf(text('BUILDKITE_BRANCH'), head, repository) !== 'own',
    rebuiltFrom: text('BUILDKITE_REBUILT_FROM_BUILD_ID'),
    message: text('BUILDKITE_MESSAGE'),
    queue: text('BUILDKITE_AGENT_META_DATA_QUEUE'),
    hasHooks: machine.hasHooks,
    fileGlob: text('PIPELINE_FILE_GLOB') ?? '**/pipeline*.{yml,yaml}',
    ignoredFileGlobs: (env.PIPELINE_FILE_IGNORE_GLOB || '**/node_modules/**').split(':').filter(Boolean),
    api: {
      endpoint: text('BUILDKITE_REST_API_ENDPOINT') ?? 'https://api.buildkite.com',
      organization: text('BUILDKITE_ORGANIZATION_SLUG'),
      token: text('BUILDKITE_API_ACCESS_TOKEN'),
      timeoutSeconds: positive('MONOFO_API_TIMEOUT', 'seconds', 30),
    },
    cache: {
      kind: lacksCommand ? 'buildkite' : store,
      table: text('MONOFO_CACHE_TABLE') ?? 'monofo_cache_metadata',
      ttlDays: positive('MONOFO_CACHE_TTL_DAYS', 'days', 7),
      command: text('MONOFO_COMMAND'),
      lacksCommand,
    },
  };
}

function cacheKind(name: string): Settings['cache']['kind'] {
  const kind = isOn(name) ? CACHE_KINDS.find((known) => known === name.toLowerCase()) : 'off';
  if (kind) return kind;
  throw failure(`MONOFO_CACHE names no store: "${name}"`, suggest(name, CACHE_KINDS));
}

/** Whether a pull request's branch lives in the pipeline's own repository. */
export function originOf(
  branch: string | undefined,
  head: string | undefined,
  own: string | undefined,
): 'own' | 'fork' | 'unknown' {
  if (branch?.includes(':')) return 'fork';
  if (head === undefined || own === undefined) return 'unknown';
  return ownerAndName(head) === ownerAndName(own) ? 'own' : 'fork';
}

// One repository has several addresses: `git@host:acme/shop.git`, `https://host/acme/shop`.
function ownerAndName(url: string): string {
  return url
    .replace(/(\.git)?\/*$/, '')
    .replace(/^(\w+:\/\/[^/]*\/|[^/]*:)/, '')
    .toLowerCase();
}
