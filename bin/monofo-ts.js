#!/usr/bin/env node
import('../dist/cli.js')
  .then(({ main }) => main())
  .catch((error) => {
    // Even a broken install must not leave the agent with empty input, which it takes as success.
    if (process.env.BUILDKITE === 'true') {
      console.log('steps:\n  - label: ":x: monofo-ts could not start"\n    command: exit 1');
    }
    console.error(
      `error: monofo-ts could not start: ${error.message}\n  It needs Node 20, and "npm ci" in a clone.`,
    );
    process.exitCode = 1;
  });
