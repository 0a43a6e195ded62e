import { stringify } from 'yaml';
import { inPipelineOrder } from '../oracle/full-pipeline.js';
import { picked } from './scenario.js';
import { giveSteps } from './steps.js';

const PRODUCTS = {
  file: (name) => ({ name: `out/${name}.txt`, path: `out/${name}.txt` }),
  folder: (name) => ({ name: `out/${name}/`, path: `out/${name}/deep/x.txt` }),
  glob: (name) => ({ name: `out/${name}-*.txt`, path: `out/${name}-1.txt` }),
  // One folder that several components fill.
  pool: (name) => ({ name: 'out/pool/', path: `out/pool/${name}.txt` }),
  phony: (name) => ({ name: `.phony/${name}` }),
};

/** The components and rules of one commit, both as the oracle knows them and as files for the product. */
export function projectOf(scenario, isSwitched) {
  const written = { ...scenario.rules[isSwitched('rules') ? 1 : 0], version: scenario.version };
  const rules = {
    ...written,
    ...(written.version === 2 && { order: 'graph', reuse: true, restoreNeeded: true }),
  };
  const made = [];
  scenario.components.forEach(({ initial, first, second }, index) => {
    const definition = isSwitched(index) ? (second ?? (index === 0 ? first : undefined)) : first;
    if (definition) made.push(componentOf(`${initial}${index}`, definition, made));
  });
  for (const component of made) {
    component.producers = made.filter(({ product }) => component.expects.includes(product?.name));
  }
  const components = inPipelineOrder(made);
  giveSteps(components, rules.order);
  for (const component of components) addConditionalStep(component);
  const files = Object.fromEntries(components.map((component) => [component.file, fileOf(component)]));
  return { rules, components, files: { ...files, '.buildkite/monofo.yml': rulesFile(written) } };
}

/** It refers only to components made before it, so there is no cycle. */
function componentOf(name, definition, earlier) {
  const { matches, branches, pure, hashEnv } = definition;
  const some = (choices, picks) =>
    choices.length === 0 ? [] : [...new Set([picks ?? []].flat().map((pick) => picked(choices, pick)))];
  const isPoolTaken = earlier.some(({ expects }) => expects.includes('out/pool/'));
  const product =
    PRODUCTS[definition.produces === 'pool' && isPoolTaken ? 'file' : definition.produces]?.(name);
  const offered = earlier
    .flatMap((other) => other.product?.name ?? [])
    .filter((one) => one !== product?.name);
  return {
    ...{
      name,
      file: `.buildkite/pipeline.${name}.yml`,
      definition,
      matches,
      branches,
      pure,
      hashEnv,
      product,
    },
    expects: some(offered, definition.expects),
    dependsOn: some(earlier, definition.dependsOn),
    affectedBy: some(earlier, definition.affectedBy),
  };
}

/** Beside a plain step and free of every barrier, so that it changes no other step's order. */
function addConditionalStep(component) {
  const { name, definition, steps, worker } = component;
  if (!definition.condition || !steps.includes(worker)) return;
  component.conditional = { label: `${name}-if`, if: definition.condition, depends_on: [], command: 'true' };
}

function fileOf(component) {
  const { matches, branches, pure, hashEnv, product, expects, excludedSteps, conditional, worker } =
    component;
  const steps = component.steps.flatMap((step) =>
    step === worker && conditional ? [step, conditional] : [step],
  );
  const names = (others) => others.map(({ name }) => name);
  const section = Object.entries({
    ...{ name: component.name, matches, branches, pure, expects },
    hash_env: hashEnv && 'FLAVOUR',
    produces: product?.name,
    depends_on: names(component.dependsOn),
    affected_by: names(component.affectedBy),
    excluded_steps: excludedSteps,
  });
  const monorepo = Object.fromEntries(section.filter(([, value]) => value?.length !== 0));
  return stringify({ monorepo, steps }, { aliasDuplicateObjects: false, lineWidth: 0 });
}

function rulesFile({ ignore, runAllOn, restoreNeeded, runAllOnRelease, order, reuse, version }) {
  return stringify({
    version,
    reuse,
    targeting: true,
    order,
    ignore: ignore && ['*.md'],
    run_all_on: runAllOn && ['.tools'],
    restore: restoreNeeded && 'needed',
    branches: runAllOnRelease && [{ match: 'release', run: 'all' }],
  });
}
