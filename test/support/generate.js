import { generate, MonofoError } from '../../src/index.js';
import { minimalEnv } from './environment.js';

/** The library on a repository, on a feature branch and with nothing of this process's environment. */
export function generateIn({ dir }, { env, ...options } = {}) {
  return generate({ cwd: dir, branch: 'feature', env: { ...minimalEnv, ...env }, ...options });
}

/** The components that run, each with the kind of its reason. */
export async function runningIn(repo, options) {
  const { plan } = await generateIn(repo, options);
  return Object.fromEntries(
    plan.components.flatMap(({ name, run, reason }) => (run ? [[name, reason.kind]] : [])),
  );
}

/** Each error as `file:line:column message | hint`. */
export async function errorsIn(repo, options) {
  const failure = await generateIn(repo, { changedFiles: [], ...options }).catch((error) => error);
  if (!(failure instanceof MonofoError))
    throw failure instanceof Error ? failure : new Error('It was accepted');
  return failure.diagnostics.map(({ location: at, message, hint }) =>
    [at && `${at.file}:${at.line}:${at.column}`, message, hint && `| ${hint}`].filter(Boolean).join(' '),
  );
}
