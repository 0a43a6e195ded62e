#!/usr/bin/env node
'use strict';

async function start() {
  await require('../dist/start.cjs').loadBundle('./cli.cjs', require).main();
}

start().catch((error) => {
  // Even a broken install must not leave the agent with empty input, which it takes as success.
  if (process.env.BUILDKITE === 'true') {
    console.log('steps:\n  - label: ":x: monofo-ts could not start"\n    command: exit 1');
  }
  const [cause] = error.message.split('\n');
  console.error(`error: monofo-ts could not start: ${cause}\n  It needs Node 20, and "npm ci" in a clone.`);
  process.exitCode = 1;
});
