import { agentAt, annotate } from '../../../src/edge/buildkite/agent.js';
import { traitsOfAgent, useJob } from './job.js';

export function buildDataContract(agent) {
  const end = traitsOfAgent(agent).endsMetaDataWithNewline ? '\n' : '';
  const job = useJob(agent);

  test('meta-data is set, read and looked for', async () => {
    const { id } = job.buildkite.addBuild({ meta_data: { a: 'older' } });
    const script = `agent meta-data set a 1; agent meta-data set b; agent meta-data get b
      agent meta-data get a --build ${id}; agent meta-data get c --default none
      agent meta-data exists a; agent meta-data exists c`;
    const stdout = `piped${end}older${end}none${end}`;
    expect(await job.shell(script, 'piped')).toMatchObject({ code: 100, stdout });
    expect(job.build.meta_data).toEqual({ a: '1', b: 'piped' });
  });

  test.each(['set blank ""', 'set blank " "', 'get missing'])('meta-data %s fails', async (call) => {
    expect((await job.shell(`agent meta-data ${call}`)).code).toBe(1);
    expect(job.build.meta_data).toEqual({});
  });

  test('our meta-data arrives as it is', async () => {
    const value = JSON.stringify({ version: 1, names: ['-a', 'é "$x" \\n', 'x'.repeat(90_000)] });
    await agentAt(job.host).setMetaData('monofo:cache:-é', value);
    expect(job.build.meta_data).toEqual({ 'monofo:cache:-é': value });
  });

  test('an annotation is replaced, or added to', async () => {
    await job.shell('agent annotate old; agent annotate --style info; agent annotate --append er', 'new');
    expect(job.build.annotations).toEqual([{ context: 'default', style: 'info', body: 'newer' }]);
  });

  test('our annotation arrives as it is', async () => {
    const body = '- <b>é</b> $HOME\n\n| a |\n';
    await annotate(job.host, 'warning', body);
    expect(job.build.annotations).toEqual([{ context: 'monofo', style: 'warning', body }]);
  });
}
