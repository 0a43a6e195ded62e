import { dynamoDbStore } from '../../src/edge/cache/dynamodb-store.js';

// Makes one look-up, which SIGUSR2 aborts, and then ends only if nothing keeps it alive.
const { table, env = process.env, count = 1 } = JSON.parse(process.argv[2]);
const controller = new AbortController();
process.on('SIGUSR2', () => controller.abort());

const before = JSON.stringify(process.env);
const keys = Array.from({ length: count }, (_, index) => ({ component: `part-${index}`, hash: 'ab12' }));
const outcome = await dynamoDbStore({ table, pipelineSlug: 'shop', env })
  .lookUp(keys, controller.signal)
  .then(
    () => 'answered',
    ({ message }) => message,
  );
process.stdout.write(JSON.stringify(process.env) === before ? outcome : 'process.env changed');

// A timer that fires only if something else holds the event loop.
setTimeout(() => {
  const holders = process.getActiveResourcesInfo();
  if (holders.length > 0) process.stderr.write(`Kept alive by ${holders.join(', ')}`);
}, 500).unref();
