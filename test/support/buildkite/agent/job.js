import { tempDir } from '../../cleanup.js';
import { run } from '../../run.js';
import { uploadArtifacts } from './artifacts.js';

const checkouts = new WeakMap();

/** Runs a job as the quick agent does: in one clone for the whole build, and with no plugins. */
export async function runJob({ build, job }, repo, { depth, environmentHook = '' }, { canSkipCheckout }) {
  const { env } = job;
  const skipsCheckout = canSkipCheckout && /^(1|t|true)$/i.test(env.BUILDKITE_SKIP_CHECKOUT);
  const cwd = skipsCheckout ? tempDir('no-checkout') : checkOut(build, repo, depth);
  // The hook is sourced, so its exports reach the command, and its failure is the job's.
  const script = `exec 2>&1\n${environmentHook}\nexec /bin/bash -e -c "$BUILDKITE_COMMAND"`;
  const { code, stdout } = await run('/bin/bash', ['-e', '-c', script], { cwd, env });
  uploadArtifacts(env.BUILDKITE_ARTIFACT_PATHS.split(';'), { build, job, cwd, env });
  return { code, log: stdout };
}

function checkOut(build, repo, depth) {
  if (checkouts.has(build)) {
    checkouts.get(build).git('reset', '--quiet', '--hard', build.commit);
    checkouts.get(build).git('clean', '-ffxdq');
  } else {
    checkouts.set(build, repo.clone({ depth }));
    checkouts.get(build).git('checkout', '--quiet', '--detach', build.commit);
  }
  return checkouts.get(build).dir;
}
