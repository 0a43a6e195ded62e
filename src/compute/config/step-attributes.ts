/** At the top level of a file, these go onto its command steps. */
export const STEP_DEFAULTS = ['agents', 'image', 'priority', 'secrets', 'checkout', 'cache'];

/** These mean something on a step alone. */
export const STEP_ONLY = [
  ...['command', 'commands', 'label', 'key', 'plugins', 'artifact_paths', 'agent_query_rules'],
  ...['retry', 'soft_fail', 'timeout', 'timeout_in_minutes', 'cancel_on_build_failing'],
  ...['concurrency', 'concurrency_group', 'concurrency_method', 'parallelism', 'matrix'],
  ...['if', 'if_changed', 'skip', 'allow_dependency_failure'],
];
