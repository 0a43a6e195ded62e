// What a component is made from. The scenarios' few patterns are spelt out, so that no glob code is trusted.

const MEANINGS = {
  'lib/**': /^lib\//,
  'app/': /^app\//,
  web: /^web\//,
  'db/h.sql': /^db\/h\.sql$/,
  '*.lock': /\.lock$/,
  'ops/*.sh': /^ops\//,
  'app/**,!app/gen/**': /^app\/(?!gen\/)/,
};
const BRANCHES = {
  main: /^main$/,
  '!main': /^(?!main$)/,
  'feature/*': /^feature\//,
  'main release': /^(main|release)$/,
  '!release': /^(?!release$)/,
};

export const allows = ({ branches }, branch) => !branches || BRANCHES[branches].test(branch);

/** Who only keeps a component off a branch, as with `!main`, takes that branch's files as good. */
export const trusts = (component, branch) =>
  component.branches?.startsWith('!') && !allows(component, branch);

export function isInput({ file, matches }, { rules }, path) {
  if (path === file || path === '.buildkite/monofo.yml') return true;
  if (rules.ignore && path.endsWith('.md')) return false;
  return matches === true || (rules.runAllOn && path === '.tools') || Boolean(MEANINGS[matches]?.test(path));
}

/** With version 2, a change to a file that no component counts runs them all. */
export function isUnowned(project, path) {
  const { rules, components } = project;
  if (rules.version !== 2 || (rules.ignore && path.endsWith('.md'))) return false;
  return !components.some(({ file, matches }) =>
    isInput({ file, matches: matches === true ? [] : matches }, project, path),
  );
}

/** Whether FLAVOUR is among its inputs. */
export const readsFlavour = ({ hashEnv, affectedBy }) => Boolean(hashEnv) || affectedBy.some(readsFlavour);

/** The producers whose files it reads. */
export const suppliersOf = ({ producers }) => producers.filter(({ product }) => product.path);

/** Whether one of these fills the same folder. */
export function hasRival({ name, product }, others) {
  return others.some((other) => product && other.name !== name && other.product?.name === product.name);
}

/** Everything that it reads from or is affected by, however indirectly. */
export function upstreamOf(component) {
  const found = new Set([component]);
  for (const one of found) for (const other of [...suppliersOf(one), ...one.affectedBy]) found.add(other);
  return [...found].slice(1);
}

/** Numbers for inputs: equal inputs get equal numbers. */
export class Fingerprints {
  #numbers = new Map();
  #byCommit = new Map();

  /** Its files and `hash_env`, and those of what it is `affected_by`. What it `expects` orders, but is no input. */
  of(component, { commit, env }) {
    return this.#number(`${this.#files(component, commit)} ${readsFlavour(component) ? env.FLAVOUR : ''}`);
  }

  #files(component, commit) {
    const id = `${commit.number} ${component.name}`;
    if (!this.#byCommit.has(id)) {
      const paths = Object.keys(commit.files).filter((path) => isInput(component, commit.project, path));
      const files = paths.sort().map((path) => `${path}=${this.#number(commit.files[path])}`);
      const upstream = component.affectedBy.map((other) => this.#files(other, commit));
      this.#byCommit.set(id, this.#number(`${component.name} ${files} ${upstream}`));
    }
    return this.#byCommit.get(id);
  }

  /** Those, and the unowned files. A file that only changes hands makes these differ, and is no change. */
  wide(component, build) {
    const { files, project } = build.commit;
    const unowned = Object.keys(files).filter((path) => isUnowned(project, path));
    return this.#number(`${this.of(component, build)} ${unowned.sort().map((path) => path + files[path])}`);
  }

  /** What the cache promises: the same for everything upstream too. */
  deep(component, build) {
    const parts = [component, ...upstreamOf(component)].map((one) => this.wide(one, build));
    return this.#number(`deep ${component.name} ${parts.sort()}`);
  }

  #number(text) {
    if (!this.#numbers.has(text)) this.#numbers.set(text, this.#numbers.size);
    return this.#numbers.get(text);
  }
}
