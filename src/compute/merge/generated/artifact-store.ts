import { type Env, escapeExpansion } from '../../../model/pipeline/expand.js';
import { commandsOf, fieldsOf } from '../../../model/pipeline/step.js';
import { entriesOf, isMap, mapOf, textOf, type ValueMap } from '../../../model/yaml/value.js';
import type { Component } from '../../config/component.js';
import { expandIfSound } from '../../config/env-scope.js';
import type { StepNode } from '../step-node.js';

const DESTINATION = 'BUILDKITE_ARTIFACT_UPLOAD_DESTINATION';
const STORE_VARIABLE = /^BUILDKITE_(ARTIFACT_UPLOAD_DESTINATION$|S3_|GS_|GCS_|AZURE_|ARTIFACTORY_)/;
/** The second argument of `artifact upload`, where it needs no variables but those that every job has. */
const DESTINATION_ARGUMENT =
  /\bartifact\s+upload\b.*?\s"?((?:s3|gs|rt|https):\/\/(?:[\w/.:@=+%-]|\$BUILDKITE_\w+|\$\{BUILDKITE_\w+\})+)"?(?=$|[\s;&|)])/m;

/** How a job chooses where its artifacts go. */
export interface ArtifactStore {
  env: ValueMap;
  /** Lines for the top of its script. */
  exports: string;
}

/** The store that a producer's steps name. Their file's `env` counts, as it is not in a build that skips them. */
export function storeOf(component: Component, makers: readonly StepNode[], scope: Env): ArtifactStore {
  const own = makers.map((maker) => storeNamedBy(maker, scope)).find(Boolean);
  const env = mapOf([...variablesIn(component.running.env), ...(own?.env ?? [])]);
  const destination = textOf(env[DESTINATION]);
  if (destination?.includes('$')) env[DESTINATION] = escapeExpansion(expandIfSound(destination, scope));
  return { env, exports: own?.exports ?? '' };
}

/** Undefined for a step that names none. */
export function storeNamedBy({ step }: StepNode, scope: Env) {
  const { env } = fieldsOf(step);
  const variables = isMap(env) ? variablesIn(env) : [];
  const script = commandsOf(step).join('\n');
  const argument = script.includes('upload') && DESTINATION_ARGUMENT.exec(expandIfSound(script, scope))?.[1];
  if (variables.length === 0 && !argument) return undefined;
  return { env: variables, exports: argument ? `export ${DESTINATION}="${argument}"\n` : '' };
}

function variablesIn(env: ValueMap) {
  return entriesOf(env).filter(([name]) => STORE_VARIABLE.test(name));
}
