// Preloaded into one run that is not timed.
process.on('exit', () => process.stderr.write(`\npeak kB: ${process.resourceUsage().maxRSS}\n`));
