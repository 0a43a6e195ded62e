import { readdirSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { readComponentDocument } from '../../src/compute/config/document.js';
import { readComponent, SECTION_KEYS } from '../../src/compute/config/read-component.js';
import { readRules, RULES_KEYS } from '../../src/compute/config/rules.js';
import { forEachOf } from '../../src/compute/config/for-each.js';
import { fixture } from './support.js';

const load = (name) =>
  JSON.parse(readFileSync(new URL(`../../docs/schemas/${name}.json`, import.meta.url), 'utf8'));
const [component, rules] = [load('component'), load('rules')];
const ajv = new Ajv({ allowUnionTypes: true });
const [isComponent, isRules] = [ajv.compile(component), ajv.compile(rules)];
const raw = (file, value) => ({ file, bytes: Buffer.from(JSON.stringify(value)) });

const policies = [
  { match: 'x', run: 'all' },
  { match: ['x'], run: ['x'] },
  { match: 'x' },
  { match: 'x', run: null },
  { match: 'x', run: 'x', y: 1 },
];
const VALUES = [
  ...[null, true, false, 1, '', ' ', 'x', 'true', 'all', 'needed'],
  ...[[], ['x'], [''], [1], [null], [['x']], {}, { x: 'x' }, { x: ['x'] }, { x: 1 }, { x: null }, { x: {} }],
  ...[
    { workspaces: 'go' },
    { workspaces: 'x' },
    {
      workspaces: 'js',
      except: 'x',
      root: true,
      root_dependencies: false,
      innermost: true,
      links: 'locked',
    },
  ],
  ...[{ workspaces: 'uv', root: 'x' }, { workspaces: 'cargo', except: [1] }, { except: 'x' }],
  ...policies.map((policy) => [policy]),
];

/** The values on which a schema and the reader disagree. */
const disagreements = (isValid, read) =>
  VALUES.filter((value) => {
    const problems = [];
    read(value, problems);
    return isValid(value) !== (problems.length === 0);
  });

test('the schemas have the keys that are read', () => {
  expect(Object.keys(component.definitions.section.properties).sort()).toEqual([...SECTION_KEYS].sort());
  expect(Object.keys(rules.properties).sort()).toEqual([...RULES_KEYS].sort());
});

test.each([...SECTION_KEYS, 'unknown'])('the component schema takes for %s what the reader takes', (key) => {
  const fileOf = (value) => ({ monorepo: { [key]: value }, steps: [{ command: 'true' }] });
  const scopes = { x: 'x', true: 'x', all: 'x', needed: 'x' };
  const known = readRules([raw('monofo.yml', { scopes })], []);
  const read = (value, problems) => {
    const document = readComponentDocument(raw('pipeline.a.yml', fileOf(value)), problems);
    forEachOf(document, problems);
    readComponent(document, 'a', known, problems);
  };
  expect(disagreements((value) => isComponent(fileOf(value)), read)).toEqual([]);
});

test.each([...RULES_KEYS, 'unknown'])('the rules schema takes for %s what the reader takes', (key) => {
  const read = (value, problems) => readRules([raw('monofo.yml', { [key]: value })], problems);
  expect(disagreements((value) => isRules({ [key]: value }), read)).toEqual([]);
});

test.each(['shop', 'workspace'])('the %s example is valid', (name) => {
  const folder = `${fixture(name)}/.buildkite`;
  const isValid = (file) =>
    (file === 'monofo.yml' ? isRules : isComponent)(parse(readFileSync(`${folder}/${file}`, 'utf8')));
  expect(readdirSync(folder).filter((file) => !isValid(file))).toEqual([]);
});
