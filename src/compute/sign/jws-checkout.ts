import { InputError } from '../../model/problems/input-error.js';
import { isFloat } from '../../model/yaml/scalar.js';
import {
  entriesOf,
  isMap,
  Literal,
  mapOf,
  textOf,
  type Value,
  type ValueMap,
} from '../../model/yaml/value.js';

/** Reads a field that the agent knows. Null leaves the field out. */
type Reader = (written: Value) => Value;

const flag: Reader = (written) => (typeof written === 'boolean' ? written : refuse());
const text: Reader = (written) => textOf(written) ?? refuse();
const onlyText: Reader = (written) => (typeof written === 'string' ? written : refuse());
const integer: Reader = (written) => {
  const isNumber = typeof written === 'number' || (written instanceof Literal && written.kind === 'number');
  return isNumber && !isFloat(written) ? written : refuse();
};
const texts: Reader = (written) => {
  const items = [written].flat();
  return items.length > 0 ? items.map(text) : null;
};

const CHECKOUT: Record<string, Reader> = {
  skip: flag,
  submodules: flag,
  lfs: flag,
  depth: integer,
  ssh_secret: text,
  commit_verification: (written) => (written === '' ? null : text(written)),
  sparse: (written) => read(written, { paths: texts }),
  flags: (written) =>
    read(written, { clone: onlyText, fetch: onlyText, checkout: onlyText, clean: onlyText }),
};

/** A step's `checkout` as the agent signs it; empty where it signs none. Throws InputError. */
export function signedCheckout(written: Value): ValueMap {
  return written === null ? {} : read(written, CHECKOUT);
}

/** Fields that the agent does not know stay as they are, even when null. */
function read(written: Value, readers: Record<string, Reader>): ValueMap {
  if (!isMap(written)) refuse();
  return mapOf(
    entriesOf(written).flatMap(([name, value]): [string, Value][] => {
      const reader = Object.hasOwn(readers, name) ? readers[name] : undefined;
      if (!reader) return [[name, value]];
      const signed = value === null ? null : reader(value);
      return signed === null ? [] : [[name, signed]];
    }),
  );
}

function refuse(): never {
  throw new InputError(
    'has a checkout that the agent cannot sign',
    'Write a map, such as "depth: 1" or "skip: true", with no quotes round numbers and booleans.',
  );
}
