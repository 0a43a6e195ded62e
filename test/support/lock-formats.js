// One graph of dependencies, written as each package manager would.
import { createHash } from 'node:crypto';

export const MEMBERS = 50;
const digest = (text, algorithm, encoding) => createHash(algorithm).update(text).digest(encoding);
const each = (items, write) => items.map(write).join('');

/** Each package depends on three earlier ones. The members share them out; only the first has the one that is bumped. */
export function graphOf(count, bumped = '1.0.0') {
  const packages = [];
  for (let index = 0; index < count; index++) {
    const [name, version] = [`package-${index}`, index === count - 1 ? bumped : '1.0.0'];
    const needs = [...new Set([index >> 1, index >> 2, index % 97])].filter((one) => one < index);
    packages.push({
      name,
      version,
      url: `https://registry.invalid/${name}/-/${name}-${version}.tgz`,
      sri: `sha512-${digest(name + version, 'sha512', 'base64')}`,
      hex: digest(name + version, 'sha256', 'hex'),
      needs: needs.map((one) => packages[one]),
    });
  }
  const tops = packages.slice(count >> 1).reverse();
  const members = Array.from({ length: MEMBERS }, (_, index) => ({
    name: `member-${index}`,
    needs: tops.filter((_, position) => position % MEMBERS === index),
  }));
  return { packages, members };
}

const ranges = (needs) => Object.fromEntries(needs.map(({ name }) => [name, '^1.0.0']));
const js = (file, write, more) => ({
  kind: 'js',
  file,
  write,
  manifests: ({ members }) => ({
    'package.json': { workspaces: ['p/*'] },
    ...Object.fromEntries(
      members.map(({ name, needs }) => [`p/${name}/package.json`, { name, dependencies: ranges(needs) }]),
    ),
    ...more,
  }),
});
const toml =
  (manifest, workspace, table) =>
  ({ members }) => ({
    [manifest]: `[${workspace}]\nmembers = ["p/*"]\n`,
    ...Object.fromEntries(
      members.map(({ name }) => [`p/${name}/${manifest}`, `[${table}]\nname = "${name}"\n`]),
    ),
  });
const below = (heading, needs, write) => (needs.length > 0 ? `${heading}:\n${each(needs, write)}` : '');

export const FORMATS = {
  npm: js('package-lock.json', ({ packages, members }) => {
    const entries = [
      ['', {}],
      ...members.map(({ name, needs }) => [`p/${name}`, { dependencies: ranges(needs) }]),
      ...packages.map(({ name, version, url, sri, needs }) => [
        `node_modules/${name}`,
        { version, resolved: url, integrity: sri, license: 'MIT', dependencies: ranges(needs) },
      ]),
    ];
    return JSON.stringify({ lockfileVersion: 3, packages: Object.fromEntries(entries) }, null, 2);
  }),
  pnpm: js(
    'pnpm-lock.yaml',
    ({ packages, members }) => {
      const asked = ({ name, version }) =>
        `      ${name}:\n        specifier: ^1.0.0\n        version: ${version}\n`;
      const edge = ({ name, version }) => `      ${name}: ${version}\n`;
      return [
        "lockfileVersion: '9.0'\n\nimporters:\n",
        each(members, ({ name, needs }) => `\n  p/${name}:\n${below('    dependencies', needs, asked)}`),
        '\npackages:\n',
        each(
          packages,
          ({ name, version, sri }) =>
            `\n  ${name}@${version}:\n    resolution: {integrity: ${sri}}\n    engines: {node: '>=18'}\n`,
        ),
        '\nsnapshots:\n',
        each(
          packages,
          ({ name, version, needs }) => `\n  ${name}@${version}:\n${below('    dependencies', needs, edge)}`,
        ),
      ].join('');
    },
    { 'pnpm-workspace.yaml': { packages: ['p/*'] } },
  ),
  'Yarn 1': js('yarn.lock', ({ packages }) => {
    const entry = ({ name, version, url, sri, needs }) =>
      `\n${name}@^1.0.0:\n  version "${version}"\n  resolved "${url}"\n  integrity ${sri}\n` +
      below('  dependencies', needs, (one) => `    ${one.name} "^1.0.0"\n`);
    return `# yarn lockfile v1\n${each(packages, entry)}`;
  }),
  'Yarn 4': js('yarn.lock', ({ packages, members }) => {
    const entry = ({ name, version, hex, needs }) => {
      const [range, source] = version
        ? ['npm:^1.0.0', `npm:${version}`]
        : Array(2).fill(`workspace:p/${name}`);
      return (
        `\n"${name}@${range}":\n  version: ${version ?? '0.0.0-use.local'}\n  resolution: "${name}@${source}"\n` +
        below('  dependencies', needs, (one) => `    ${one.name}: "npm:^1.0.0"\n`) +
        `${hex ? `  checksum: 10c0/${hex}${hex}\n` : ''}  languageName: node\n  linkType: hard\n`
      );
    };
    return `__metadata:\n  version: 8\n${each([...members, ...packages], entry)}`;
  }),
  Cargo: {
    kind: 'cargo',
    file: 'Cargo.lock',
    manifests: toml('Cargo.toml', 'workspace', 'package'),
    write: ({ packages, members }) => {
      const entry = ({ name, version = '0.1.0', hex, needs }) =>
        `\n[[package]]\nname = "${name}"\nversion = "${version}"\n` +
        (hex ? `source = "registry+https://registry.invalid/index"\nchecksum = "${hex}"\n` : '') +
        `dependencies = [\n${each(needs, (one) => ` "${one.name}",\n`)}]\n`;
      return `version = 4\n${each([...members, ...packages], entry)}`;
    },
  },
  uv: {
    kind: 'uv',
    file: 'uv.lock',
    manifests: toml('pyproject.toml', 'tool.uv.workspace', 'project'),
    write: ({ packages, members }) => {
      const entry = ({ name, version = '0.1.0', url, hex, needs }) => {
        const download = `{ url = "${url}", hash = "sha256:${hex}", size = 12345 }`;
        return (
          `\n[[package]]\nname = "${name}"\nversion = "${version}"\n` +
          `source = { ${url ? 'registry = "https://registry.invalid/simple"' : `editable = "p/${name}"`} }\n` +
          `dependencies = [\n${each(needs, (one) => `    { name = "${one.name}" },\n`)}]\n` +
          (url ? `sdist = ${download}\nwheels = [\n${`    ${download},\n`.repeat(3)}]\n` : '')
        );
      };
      return `version = 1\n${each([...members, ...packages], entry)}`;
    },
  },
};
