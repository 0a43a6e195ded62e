import { setFlagsFromString } from 'node:v8';

// Node 20's V8 optimises a function as soon as it is warm. A run is over before most of that work has paid off, and
// on two cores it competes with us and with git. Later versions have a cheaper first tier, and no such flag.
const HAS_BUDGET = process.versions.v8.startsWith('11.3.');
const [USUAL_BUDGET, PATIENT_BUDGET] = [67_584, 250_000];

let isPatient = false;

/** Leaves the optimiser to the loops that are truly hot. */
export function delayOptimiser(): void {
  setPatient(true);
}

/** V8 refuses compiled code, Node's own too, under other flags than those that it was made with. */
export function withUsualFlags<T>(work: () => T): T {
  const wasPatient = isPatient;
  setPatient(false);
  try {
    return work();
  } finally {
    setPatient(wasPatient);
  }
}

function setPatient(wanted: boolean): void {
  if (!HAS_BUDGET || wanted === isPatient) return;
  isPatient = wanted;
  setFlagsFromString(`--interrupt-budget=${wanted ? PATIENT_BUDGET : USUAL_BUDGET}`);
}
