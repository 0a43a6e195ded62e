import { addReplay, replayJson } from '../../compute/replay/report.js';
import { Page } from '../../compute/report/page.js';
import { replay, USUAL_COMMITS } from '../../gather/replay.js';
import { type Command, WrongCall } from '../command.js';
import { openCatalog } from '../inputs.js';
import { withProgress } from '../progress.js';
import { screenOf } from '../screen.js';

const FOR_MINUTES =
  'To see that in minutes, set BUILDKITE_API_ACCESS_TOKEN, BUILDKITE_ORGANIZATION_SLUG and BUILDKITE_PIPELINE_SLUG.';

export const run: Command = async (call) => {
  const { services, terminal, switches, values } = call;
  const count = values.get('commits') ?? String(USUAL_COMMITS);
  if (!/^[1-9]\d{0,8}$/.test(count)) throw new WrongCall(`-n needs a number of commits, not "${count}".`);
  const opened = await openCatalog(call);
  const result = await withProgress('Replaying', services.env, (onProgress) =>
    replay(opened, { commits: Number(count), branch: values.get('branch'), onProgress }),
  );
  terminal.warn(opened.problems);
  if (switches.has('json')) {
    terminal.result(replayJson(result));
    return;
  }
  const page = new Page(screenOf(call));
  addReplay(page, result);
  const { api, pipelineSlug } = opened.settings;
  if (!api.token || !api.organization || !pipelineSlug) page.text(FOR_MINUTES, 'dim');
  else if (!result.times)
    page.text("No job of the latest green builds has a step's key or label, so there are no minutes.", 'dim');
  terminal.show(page.toString());
};
