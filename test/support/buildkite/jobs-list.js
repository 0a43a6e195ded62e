const JOB_FIELDS =
  'id type name step_key command state soft_failed exit_status retries_count started_at finished_at'.split(
    ' ',
  );
const TYPES = { command: 'script', wait: 'waiter', block: 'manual', input: 'manual', trigger: 'trigger' };

/** A build's jobs as the REST API lists them: those that an agent took, and what else its schedule holds. */
export function listJobs({ jobs, schedule, blocked }) {
  const others = (schedule?.steps ?? []).filter(({ type, state }) =>
    type === 'command' ? ['pending', 'skipped', 'waiting_failed'].includes(state) : type !== 'group',
  );
  const unrun = others.flatMap((step) =>
    (step.type === 'command' ? step.jobs : [step.attributes]).map(({ label, name, command }) => ({
      type: TYPES[step.type],
      name: label ?? name,
      step_key: step.key,
      command,
      state: stateOf(step, blocked),
    })),
  );
  return [...jobs, ...unrun].map((job) =>
    Object.fromEntries(JOB_FIELDS.map((field) => [field, job[field] ?? null])),
  );
}

function stateOf({ type, state }, isBlocked) {
  if (state === 'skipped') return 'broken';
  if (state === 'pending') return isBlocked ? 'blocked' : 'waiting';
  return state === 'passed' && TYPES[type] === 'manual' ? 'unblocked' : state;
}
