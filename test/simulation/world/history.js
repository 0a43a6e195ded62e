import { projectOf } from './project.js';
import { SOURCES } from './scenario.js';

/** A commit graph. A commit's `state` has its source files, and which definitions are switched. */
export class History {
  commits = [];
  tips = new Map();
  #scenario;
  #projects = new Map();

  constructor(scenario) {
    this.#scenario = scenario;
    this.tips.set('main', this.#commit([], Object.fromEntries(SOURCES.map((path) => [path, 0]))));
  }

  /** A branch starts from main when it is first used. */
  tip(branch) {
    if (!this.tips.has(branch)) this.tips.set(branch, this.tips.get('main'));
    return this.tips.get(branch);
  }

  apply(branch, change) {
    this.tips.set(branch, this.#after(this.tip(branch), change));
  }

  /** Whether `origin` can still supply the commit. */
  isKept(commit) {
    return !this.#scenario.prunes || [...this.tips.values()].some((tip) => tip.ancestors.has(commit));
  }

  #after(tip, { type, paths, path, to, content, pick, from, back, fastForward }) {
    const { state } = tip;
    const edit = (changes) => this.#commit([tip], { ...state, ...changes });
    const toggle = (what) => edit({ [`switched ${what}`]: state[`switched ${what}`] ? null : true });
    if (type === 'edit') return edit(Object.fromEntries(paths.map((one) => [one, content])));
    if (type === 'move') return edit({ [path]: null, [to]: state[path] });
    if (type === 'redefine') return toggle(pick % this.#scenario.components.length);
    if (type === 'switch-rules') return toggle('rules');
    if (type === 'revert') return this.#commit([tip], stepBack(tip, 1).state);
    if (type === 'reset') return stepBack(this.tip(from), back);
    return type === 'merge' ? this.#merge(tip, this.tip(from), fastForward) : tip;
  }

  /** Where both sides changed a file, theirs wins. */
  #merge(ours, theirs, fastForward) {
    if (ours.ancestors.has(theirs)) return ours;
    if (fastForward && theirs.ancestors.has(ours)) return theirs;
    const base = this.commits.findLast((one) => ours.ancestors.has(one) && theirs.ancestors.has(one));
    const state = { ...ours.state };
    for (const key in { ...base.state, ...theirs.state }) {
      if (theirs.state[key] !== base.state[key]) state[key] = theirs.state[key];
    }
    return this.#commit([ours, theirs], state);
  }

  #commit(parents, wanted) {
    const state = Object.fromEntries(Object.entries(wanted).filter(([, value]) => (value ?? null) !== null));
    const switches = String(
      Object.keys(state)
        .filter((key) => key.startsWith('switched '))
        .sort(),
    );
    if (!this.#projects.has(switches)) {
      this.#projects.set(
        switches,
        projectOf(this.#scenario, (what) => state[`switched ${what}`]),
      );
    }
    const project = this.#projects.get(switches);
    const sources = SOURCES.filter((path) => path in state).map((path) => [path, `${state[path]}\n`]);
    const files = { ...Object.fromEntries(sources), ...project.files };
    const commit = { number: this.commits.length + 1, parents, state, project, files };
    commit.ancestors = new Set([commit, ...parents.flatMap((parent) => [...parent.ancestors])]);
    this.commits.push(commit);
    return commit;
  }
}

export function stepBack(commit, count = 0) {
  return count > 0 && commit.parents[0] ? stepBack(commit.parents[0], count - 1) : commit;
}

export function differingPaths(before, after) {
  return Object.keys({ ...before?.files, ...after.files }).filter(
    (path) => before?.files[path] !== after.files[path],
  );
}

/** The commits on `head`'s first-parent line that `base` does not have. */
export function lineSince(base, head) {
  const line = [];
  for (let at = head; at && !base.ancestors.has(at); at = at.parents[0]) line.push(at);
  return line;
}
