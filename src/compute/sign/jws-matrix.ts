import { InputError } from '../../model/problems/input-error.js';
import {
  entriesOf,
  isMap,
  Literal,
  mapOf,
  textOf,
  type Value,
  type ValueMap,
} from '../../model/yaml/value.js';
import { isFloat } from '../../model/yaml/scalar.js';

/** To the agent, a list in place of named dimensions is one dimension with this name. */
const UNNAMED = '';

/** A matrix as the agent signs it: its values as text, and in the shortest form. Throws InputError. */
export function signedMatrix(written: Value): Value {
  if (written === null) return null;
  const matrix = Array.isArray(written) ? { setup: written } : written;
  if (!isMap(matrix)) throw fault();
  const { setup: writtenSetup, adjustments: writtenAdjustments, ...rest } = matrix;
  const setup = writtenSetup === undefined ? null : signedSetup(writtenSetup);
  const adjustments = listOf(writtenAdjustments ?? []).map(signedAdjustment);
  if (adjustments.length > 0) return { ...rest, setup, adjustments };
  if (Object.keys(rest).length > 0) return { ...rest, setup };
  if (setup === null || Object.keys(setup).length === 0) return null;
  return Array.isArray(setup) ? setup : { setup };
}

function signedSetup(written: Value): ValueMap | Value[] {
  if (!isMap(written) && !Array.isArray(written)) throw fault();
  const setup = perDimension(written, (values) => (values === null ? null : [values].flat().map(text)));
  const only = soleUnnamed(setup);
  return Array.isArray(only) && only.length > 0 ? only : setup;
}

function signedAdjustment(written: Value): ValueMap {
  if (!isMap(written)) throw fault();
  const { with: writtenValues, skip = null, ...rest } = written;
  const values = writtenValues === undefined ? null : perDimension(writtenValues, adjustedValue);
  return { ...rest, with: values && (soleUnnamed(values) ?? values), ...(!isBlank(skip) && { skip }) };
}

function perDimension(written: Value, read: (value: Value) => Value): ValueMap {
  const dimensions = isMap(written) ? written : { [UNNAMED]: written };
  return mapOf(entriesOf(dimensions).map(([name, value]) => [name, read(value)]));
}

function soleUnnamed(dimensions: ValueMap): Value | undefined {
  return Object.keys(dimensions).length === 1 ? dimensions[UNNAMED] : undefined;
}

function adjustedValue(written: Value): string {
  if (written === null || isFloat(written)) {
    throw new InputError('has a matrix adjustment that the agent cannot sign', 'Put its values in quotes.');
  }
  return text(written);
}

function isBlank(value: Value): boolean {
  return Array.isArray(value) ? value.length === 0 : !(value instanceof Literal ? value.toJSON() : value);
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

function fault(): InputError {
  return new InputError(
    'has a matrix that the agent cannot sign',
    'Write a list of values, or "setup" and "adjustments".',
  );
}
