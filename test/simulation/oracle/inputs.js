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

export function isInput({ file, matches }, rules, path) {
  if (path === file || path === '.buildkite/monofo.yml') return true;
  if (rules.ignore && path.endsWith('.md')) return false;
  return matches === true || (rules.runAllOn && path === '.tools') || Boolean(MEANINGS[matches]?.test(path));
}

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

  /** Its files, and the inputs of what it is `affected_by`. Not what it `expects`: that orders, but does not trigger. */
  of(component, commit) {
    const id = `${commit.number} ${component.name}`;
    if (!this.#byCommit.has(id)) {
      const paths = Object.keys(commit.files).filter((path) =>
        isInput(component, commit.project.rules, path),
      );
      const files = paths.sort().map((path) => `${path}=${this.#number(commit.files[path])}`);
      const upstream = component.affectedBy.map((other) => this.of(other, commit));
      this.#byCommit.set(id, this.#number(`${component.name} ${files} ${upstream}`));
    }
    return this.#byCommit.get(id);
  }

  /** What the cache promises: also its `hash_env`, and the same for everything upstream. */
  deep(component, { commit, env }) {
    const parts = [component, ...upstreamOf(component)].map(
      (one) => `${this.of(one, commit)}:${one.hashEnv ? env.FLAVOUR : ''}`,
    );
    return this.#number(`deep ${component.name} ${parts.sort()}`);
  }

  #number(text) {
    if (!this.#numbers.has(text)) this.#numbers.set(text, this.#numbers.size);
    return this.#numbers.get(text);
  }
}
