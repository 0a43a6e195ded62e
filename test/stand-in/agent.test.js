import { useJob } from '../support/agent-contract/job.js';

// What the contract suite leaves out: the server's refusals that a real agent retries for long, and our own tools.
const job = useJob({});

test('an exact download is refused where several jobs uploaded the path', async () => {
  const { id } = job.buildkite.addBuild({ artifacts: { twice: ['old', 'new'] } });
  expect((await job.shell(`agent artifact download twice . --build ${id}`)).stderr).toContain('400');
});

test('a job may upload 5,000 artifacts', async () => {
  const script = 'touch a{1..5000} b; agent artifact upload "a*"; echo fits; agent artifact upload b';
  expect(await job.shell(script)).toMatchObject({ code: 1, stdout: 'fits\n' });
});

test('meta-data is limited to 100 KB', async () => {
  expect((await job.shell('agent meta-data set big', 'x'.repeat(100_001))).stderr).toContain('100 KB');
});

test('a fault hits only the calls that it names', async () => {
  job.buildkite.agent.fail('meta-data set', { code: 7, when: ({ args }) => args[0] === 'b' });
  await job.shell('for key in a b b; do agent meta-data set $key 1 || true; done');
  expect(job.buildkite.agent.calls.map(({ code }) => code)).toEqual([0, 7, 0]);
});

test('npx fetches nothing', async () => {
  expect((await job.shell('npx --yes other')).stderr).toContain('the stand-in has only monofo-ts');
});
