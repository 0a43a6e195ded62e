import { entriesOf, isMap, mapOf, textOf, type Value, type ValueMap } from '../../model/yaml/value.js';
import { StepFault } from './each-step.js';

/** A matrix as the agent signs it: its values as text, and in the shortest form. Throws StepFault. */
export function signedMatrix(written: Value): Value {
  if (written === null) return null;
  const matrix = Array.isArray(written) ? { setup: written } : written;
  if (!isMap(matrix)) throw fault();
  const { setup: writtenSetup = null, adjustments: writtenAdjustments = null, ...rest } = matrix;
  const setup = writtenSetup === null ? null : perDimension(writtenSetup, texts);
  const adjustments = listOf(writtenAdjustments ?? []).map(signedAdjustment);
  if (adjustments.length > 0) return { ...rest, setup, adjustments };
  if (Object.keys(rest).length > 0) return { ...rest, setup };
  if (setup === null || Object.keys(setup).length === 0) return null;
  return Array.isArray(setup) ? setup : { setup };
}

function signedAdjustment(written: Value): ValueMap {
  if (!isMap(written)) throw fault();
  const { with: values = null, skip, ...rest } = written;
  return { ...rest, with: perDimension(values, text), ...(skip ? { skip } : {}) };
}

/** Dimensions have names, or there is just one. */
function perDimension(written: Value, read: (value: Value) => string | string[]) {
  return isMap(written)
    ? mapOf(entriesOf(written).map(([name, value]) => [name, read(value)]))
    : read(written);
}

function texts(written: Value): string[] {
  return (Array.isArray(written) ? written : [written]).map(text);
}

function text(written: Value): string {
  const read = textOf(written);
  if (read === undefined) throw fault();
  return read;
}

function listOf(written: Value): Value[] {
  if (!Array.isArray(written)) throw fault();
  return written;
}

function fault(): StepFault {
  return new StepFault(
    'has a matrix that the agent cannot sign',
    'Write a list of values, or "setup" and "adjustments".',
  );
}
