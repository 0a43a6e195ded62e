/** Injected faults, oldest first. Each applies to the next `times` calls that its `when` accepts. */
export class Faults {
  #faults = [];

  add({ times = 1, when = () => true, ...effect }) {
    this.#faults.push({ times, when, effect });
  }

  take(call) {
    const fault = this.#faults.find(({ times, when }) => times > 0 && when(call));
    if (fault) fault.times--;
    return fault?.effect;
  }

  clear() {
    this.#faults = [];
  }
}
