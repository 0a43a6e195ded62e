import { approvals, dangling, order } from './order.js';
import { artifacts, conditions, demanded, deployed, passed } from './skips.js';
import { base, carried, green, reasons } from './waste.js';

const PROPERTIES = {
  dangling,
  passed,
  conditions,
  deployed,
  artifacts,
  demanded,
  order,
  approvals,
  base,
  reasons,
  green,
  carried,
};

class Violation extends Error {
  constructor(property, message) {
    super(`${property}: ${message}`);
    this.property = property;
  }
}

/** Throws a Violation for the first property that the build breaks. */
export function judge(build, ledger) {
  for (const [name, property] of Object.entries(PROPERTIES)) {
    for (const complaint of property(build, ledger))
      throw new Violation(name, `in build ${build.number}, ${complaint}`);
  }
}
