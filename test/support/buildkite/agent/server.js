import { createServer } from 'node:net';
import { parseArgs } from 'node:util';
import { listen } from '../../loopback.js';
import { Faults } from '../faults.js';
import { Refusal } from '../refusal.js';
import { artifactCommands } from './artifacts.js';
import { buildDataCommands } from './build-data.js';
import { runJob } from './job.js';
import { pipelineCommands } from './pipeline-upload.js';
import { traitsOf } from './versions.js';

// Each has `values` and `switches` (its flags), and `run`, which returns what it prints or throws a Refusal.
const COMMANDS = { ...artifactCommands, ...buildDataCommands, ...pipelineCommands };

/**
 * The quick agent, which plays the given version: the other end of bin/buildkite-agent.
 * `runningJobs` maps a job's id to `{build, job, spec, schedule, step}`.
 */
export async function startQuickAgent(version, history, runningJobs) {
  const traits = traitsOf(version);
  const calls = [];
  const faults = new Faults();

  async function serve(socket) {
    const { argv, ...caller } = await readCall(socket);
    const words = argv[0] === 'annotate' ? 1 : 2;
    const running = runningJobs.get(caller.env.BUILDKITE_JOB_ID);
    const call = { command: argv.slice(0, words).join(' '), args: argv.slice(words), job: running?.job.name };
    calls.push(call);
    const fault = faults.take(call);
    if (fault?.hang) return;
    const result = fault ?? (await execute(call, running && { ...running, ...caller, history, traits }));
    const { code = 1, stdout = '', stderr = 'fatal: injected fault\n' } = result;
    call.code = code;
    socket.end(`stderr:${stderr}\0${stdout ? 'print-and-exit' : 'exit'}:${code}\0${stdout}`);
  }

  const server = createServer({ noDelay: true }, (socket) => serve(socket).catch(() => socket.destroy()));
  return {
    version,
    variables: { STAND_IN_AGENT_PORT: String(await listen(server)) },
    runJob: (running, repo, options) => runJob(running, repo, options, traits),
    calls,
    /** `{code, stdout, stderr}` or `{hang: true}`, with `times` and `when(call)`. */
    fail(command, { when = () => true, ...fault } = {}) {
      if (!COMMANDS[command]) throw new Error(`The agent has no command "${command}"`);
      faults.add({ ...fault, when: (call) => call.command === command && when(call) });
    },
    recover: () => faults.clear(),
  };
}

async function execute({ command, args }, context) {
  try {
    if (!COMMANDS[command]) throw new Refusal(`unknown command "${command}"`);
    if (!context) throw new Refusal('BUILDKITE_JOB_ID names no running job');
    const { values = [], switches = [], run } = COMMANDS[command];
    const options = Object.fromEntries([
      ...values.map((name) => [name, { type: 'string' }]),
      ...switches.map((name) => [name, { type: 'boolean' }]),
    ]);
    const parsed = parseArgs({ args, options, allowPositionals: true });
    const { trimsArguments, hasHelpUnderEachCommand } = context.traits;
    const operands = parsed.positionals.map((operand) => (trimsArguments ? operand.trim() : operand));
    if (hasHelpUnderEachCommand && ['h', 'help'].includes(operands[0])) {
      if (operands.length > 1) throw new Refusal(`No help topic for '${operands[1]}'`, 3);
      return { code: 0, stdout: `Usage: buildkite-agent ${command}\n`, stderr: '' };
    }
    return { code: 0, stdout: await run(operands, parsed.values, context), stderr: '' };
  } catch (error) {
    const isExpected = error instanceof Refusal || error.code;
    return { code: error.exitCode ?? 1, stderr: `fatal: ${isExpected ? error.message : error.stack}\n` };
  }
}

async function readCall(socket) {
  const fields = readFields(socket);
  const take = async (count) => {
    const taken = [];
    while (taken.length < count) taken.push((await fields.next()).value);
    return taken;
  };
  const [cwd, stdin, argumentCount, variableCount] = await take(4);
  const argv = await take(Number(argumentCount));
  const variables = await take(Number(variableCount));
  return {
    argv,
    cwd,
    env: Object.fromEntries(variables.map((variable) => variable.split(/=(.*)/s, 2))),
    // Read only on demand, so that a call inside `while read` leaves the loop's input alone.
    async readStdin() {
      if (stdin === 'none') return undefined;
      socket.write('stdin\0');
      return (await take(1))[0];
    },
  };
}

async function* readFields(socket) {
  let unfinished = '';
  for await (const chunk of socket.setEncoding('utf8')) {
    // An empty field acknowledges at once; bash would otherwise hold its next small write for 40 ms.
    socket.write('\0');
    const fields = (unfinished + chunk).split('\0');
    unfinished = fields.pop();
    yield* fields;
  }
}
