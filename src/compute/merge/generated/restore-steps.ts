import { groupBy } from '../../../model/graph/multimap.js';
import { reachable } from '../../../model/graph/walk.js';
import type { Env } from '../../../model/pipeline/expand.js';
import { keyOf, labelOf } from '../../../model/pipeline/step.js';
import type { Component } from '../../config/component.js';
import type { Decision } from '../../decide/outcome.js';
import type { Vertex } from '../../order/graph.js';
import { failureRuleOf } from '../../order/order.js';
import { type Keys, RESTORE } from '../keys.js';
import type { Layout } from '../layout.js';
import { makersOf } from '../makers.js';
import { type OwnStep, ownStep, type StepSetup } from '../own-steps.js';
import { isApproval, isJob, nodeOf, type StepNode } from '../step-node.js';
import { storeNamedBy, storeOf } from './artifact-store.js';
import { type CopyJob, copyJobs, type Transfer } from './copy-jobs.js';
import { copyLine } from './copy-script.js';
import { namedForArtifacts } from './named-steps.js';

const LABEL = ':crystal_ball: Restore the artifacts that this build needs';

export interface Restores {
  /** They copy what running steps need, and stand first. */
  steps: StepNode[];
  /** The skipped steps whose work they do. */
  replaced: Set<StepNode>;
  /** They copy the rest, and nothing waits for them. */
  carrying: OwnStep[];
}

export const NO_RESTORES: Restores = { steps: [], replaced: new Set(), carrying: [] };

/** The steps that copy skipped components' artifacts. In the layout's order, each skipped job comes to wait for them. */
export function addRestores(
  layout: Layout,
  decisions: Decision[],
  scope: Env,
  keys: Keys,
  setup: StepSetup,
): Restores {
  const copied = decisions.filter(({ copies }) => copies.length > 0);
  if (copied.length === 0) return NO_RESTORES;
  const skipped = layout.all.filter((node) => !node.kept && isJob(node) && !isApproval(node));
  const jobsOf = groupBy(skipped, ({ component }) => component);
  const named = namedForArtifacts(layout);
  const awaited = awaitedComponents(layout, named.keys());
  const isAwaited = ({ component, isNeeded }: Decision) => isNeeded || !awaited || awaited.has(component);
  const transfers = (decision: Decision) =>
    transfersOf(decision, jobsOf.get(decision.component) ?? [], named, scope);
  const needed = copied.filter(isAwaited).flatMap(transfers);
  const neededLines = new Set(needed.map(({ copy }) => copyLine(copy)));
  const others = copied.filter((decision) => !isAwaited(decision)).flatMap(transfers);

  const jobs = copyJobs(needed);
  const steps = nodesFor(jobs, layout, keys, setup, named);
  const replaced = new Set<StepNode>();
  const namers = layout.all.filter(namesRestore);
  for (const [index, restore] of steps.entries()) {
    for (const job of [...(jobs[index]?.components ?? [])].flatMap((one) => jobsOf.get(one) ?? [])) {
      layout.order.add(job, restore, 'link');
      replaced.add(job);
    }
    for (const node of namers) {
      const isTolerant = node.dependencies?.some(({ key, allowFailure }) => key === RESTORE && allowFailure);
      layout.order.add(node, restore, 'key', isTolerant ? 'continue' : failureRuleOf(node));
    }
  }
  const carrying = copyJobs(others.filter(({ copy }) => !neededLines.has(copyLine(copy)))).map((job) => ({
    ...job,
    key: 'monorepo-carry-artifacts',
    label: ':package: Carry the other artifacts forward',
  }));
  return { steps, replaced, carrying };
}

function namesRestore({ dependencies }: StepNode): boolean {
  return dependencies?.some(({ key }) => key === RESTORE) ?? false;
}

/** The components of the skipped steps that running ones name, directly or not. Undefined for all. */
function awaitedComponents({ all, order }: Layout, named: Iterable<StepNode>): Set<Component> | undefined {
  const kept = all.filter((node) => node.kept);
  if (kept.some(namesRestore)) return undefined;
  const next = (vertex: Vertex<StepNode>) =>
    order.edgesOf(vertex).flatMap(({ on, by }) => (by === 'key' || by === 'group' ? on : []));
  const reached = [...reachable<Vertex<StepNode>>([...kept, ...named], next)];
  return new Set(
    reached.flatMap((one) => (one.kind !== 'junction' && isJob(one) && !one.kept ? one.component : [])),
  );
}

function transfersOf(
  { component, copies }: Decision,
  jobs: StepNode[],
  named: Map<StepNode, unknown>,
  scope: Env,
) {
  const asked = jobs.filter((job) => named.has(job));
  if (asked.length === 0 && !jobs.some((job) => storeNamedBy(job, scope))) {
    // As usual, it makes no difference which step uploads what.
    const store = storeOf(component, [], scope);
    return copies.map((copy): Transfer => ({ copy, component, store, owner: undefined }));
  }
  const makers = copies.map(({ name }) => (jobs.length > 1 ? makersOf({ name, written: name }, jobs) : jobs));
  // A step that is asked for artifacts has some, even where its text does not show which.
  const unexplained = asked.filter((job) => !makers.some((some) => some.includes(job)));
  const stores = new Map<StepNode | undefined, Transfer['store']>();
  return copies.flatMap((copy, index): Transfer[] => {
    const own = makers[index] ?? [];
    const store = stores.get(own[0]) ?? storeOf(component, own, scope);
    stores.set(own[0], store);
    const owners = [...asked.filter((job) => own.includes(job)), ...unexplained];
    return (owners.length > 0 ? owners : [undefined]).map((owner) => ({ copy, component, store, owner }));
  });
}

function nodesFor(
  jobs: CopyJob[],
  layout: Layout,
  keys: Keys,
  setup: StepSetup,
  named: Map<StepNode, string>,
) {
  const first = jobs.find(({ owner }) => !owner);
  const taken = new Set(layout.all.flatMap(({ kept, key }) => (kept ? key : [])));
  const keyed = jobs.map((job) => {
    const { owner } = job;
    const inherited = owner && taken.size < taken.add(owner.key).size ? keyOf(owner.step) : undefined;
    return { job, key: inherited ?? keys.fresh(job === first ? RESTORE : `${RESTORE}-part`) };
  });
  // A step of a later upload can know only the first one's key.
  const parts = keyed.flatMap(({ job, key }) => (job.owner || job === first ? [] : key));
  return keyed.map(({ job, key }): StepNode => {
    const { owner, components } = job;
    const fields = {
      ...job.fields,
      ...(owner && named.get(owner) === 'label' && { label: labelOf(owner.step) ?? LABEL }),
      ...(job === first && parts.length > 0 && { depends_on: parts }),
    };
    const step = ownStep({ key, label: LABEL, script: job.script, fields }, setup);
    const [producer] = [...components] as [Component];
    // Errors point at the producer, whose file gives this step nothing else.
    const component = { ...producer, stepDefaults: {} };
    return nodeOf(
      step,
      { component, place: producer.place, number: 0, isExcluded: false, kept: true },
      layout.expandKey,
    );
  });
}
