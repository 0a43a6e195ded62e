import { flatten } from './steps.js';

/**
 * Gives each step its `needs`: the `{step, allowFailure}` that must finish before it starts.
 * Where Buildkite's documentation is silent, this promises the weaker order:
 * - a step that is left out holds back nothing, not even by its own dependencies;
 * - a wait right after a block is ignored even if the block is left out, and one right after a wait with
 *   `continue_on_failure` is ignored too;
 * - `depends_on` on a wait or block replaces "everything above";
 * - `depends_on` inside a group frees a step from the barriers above the group, though not from the
 *   group's own `depends_on`.
 */
export function link(steps, byKey) {
  const named = (step) =>
    (step.dependsOn ?? [])
      .filter(({ key }) => byKey.has(key))
      .map(({ key, allowFailure }) => ({ step: byKey.get(key), allowFailure }));

  function linkScope(scope, { always, byDefault }) {
    const present = scope.filter((step) => step.state !== 'skipped');
    const places = new Map(scope.map((step, index) => [step, index]));
    const above = [];
    let barriers = [];
    present.forEach((step, index) => {
      const isBarrier = step.type === 'wait' || step.type === 'block';
      const isExplicit = step.dependsOn !== undefined;
      const implied = [...(isBarrier ? above : barriers), ...(step.uploader ? [step.uploader] : [])];
      const own = isExplicit ? named(step) : implied.map((other) => ({ step: other }));
      const tolerated = (some) =>
        allowsFailure(step) ? some.map((need) => ({ ...need, allowFailure: true })) : some;
      const needs = tolerated(own);
      if (step.children) {
        linkScope(step.children, { always: isExplicit ? needs : [], byDefault: isExplicit ? [] : needs });
        step.needs = step.children.map((child) => ({ step: child }));
      } else {
        const ofGroup = [...always, ...(isExplicit ? [] : byDefault)];
        step.needs = [...needs, ...(step.type === 'wait' ? ofGroup : tolerated(ofGroup))];
      }

      // A block that only conditions bring beside a wait does not undo its `continue_on_failure`.
      const isBesideBlock = [present[index - 1], present[index + 1]].some(
        (other) =>
          other?.type === 'block' &&
          (!allowsFailure(step) || other.dependsOn || Math.abs(places.get(other) - places.get(step)) === 1),
      );
      const previous = scope[places.get(step) - 1];
      const isAfterTolerantWait =
        previous?.type === 'wait' &&
        barriers.at(-1) === previous &&
        allowsFailure(previous) &&
        !allowsFailure(step);
      if (step.type === 'wait' && (isBesideBlock || previous?.type === 'block' || isAfterTolerantWait))
        return;
      if (isBarrier) barriers = isExplicit ? [...barriers, step] : [step];
      above.push(step);
    });
  }

  const all = flatten(steps);
  for (const step of all) step.needs = [];
  linkScope(steps, { always: [], byDefault: [] });
  addUploads(all);
}

function allowsFailure({ type, attributes }) {
  const flags = [attributes.allow_dependency_failure, type === 'wait' && attributes.continue_on_failure];
  return flags.some((flag) => String(flag) === 'true');
}

/** Whatever waits for a job also waits for what that job uploaded, unless it is among those uploads. */
function addUploads(all) {
  const uploadersOf = (step) => (step.uploader ? [step.uploader, ...uploadersOf(step.uploader)] : []);
  const uploads = new Map();
  for (const step of all) {
    for (const uploader of uploadersOf(step)) {
      if (!uploads.has(uploader)) uploads.set(uploader, new Set());
      uploads.get(uploader).add(step);
    }
  }
  if (uploads.size === 0) return;
  for (const step of all) {
    step.needs = step.needs.flatMap((need) => {
      const uploaded = uploads.get(need.step);
      if (!uploaded || uploaded.has(step)) return need;
      return [need, ...[...uploaded].map((other) => ({ ...need, step: other }))];
    });
  }
}

/** Every step that must finish before this one starts; in a cycle, itself too. */
export function ancestors(step) {
  const found = new Set(step.needs.map((need) => need.step));
  for (const ancestor of found) for (const need of ancestor.needs) found.add(need.step);
  return found;
}
