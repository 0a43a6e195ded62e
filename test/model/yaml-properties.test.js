import fc from 'fast-check';
import * as yaml from 'yaml';
import { readFast } from '../../src/model/yaml/fast-reader.js';
import { readFully } from '../../src/model/yaml/full-reader.js';
import { offsetFinder } from '../../src/model/yaml/locate.js';
import { readYaml, YamlError } from '../../src/model/yaml/read.js';
import { parseTrees } from '../../src/model/yaml/syntax-tree.js';
import { entriesOf, isMap, Literal, mapOf } from '../../src/model/yaml/value.js';
import { writeJson, writeYaml } from '../../src/model/yaml/write.js';
import { runs } from '../support/property-runs.js';
import { anyValue, exactly, mutatedDocument, noise, ordinaryDocument } from '../support/yaml-cases.js';

const read = (text) => readYaml(text)[0]?.value ?? null;

describe('the fast reader', () => {
  test.each([
    ['ordinary documents', ordinaryDocument, 0.95],
    ['mutated documents', mutatedDocument, 0.15],
    ['noise', noise, 0.05],
  ])('agrees with the full reader on %s, and takes its share of them', (_, texts, share) => {
    const settings = runs(1000);
    let taken = 0;
    const agrees = (text) => {
      const value = readFast(text);
      if (value === undefined) return;
      taken++;
      const documents = readFully(text).map((full) => [exactly(full.value), full.duplicates]);
      expect(documents).toEqual(value === null ? [] : [[exactly(value), []]]);
    };
    fc.assert(fc.property(texts, agrees), settings);
    expect(taken / settings.numRuns).toBeGreaterThan(share);
  });
});

describe('the full reader', () => {
  test('gives values and places inside the text, or a YamlError', () => {
    const survives = (text) => {
      let offset = offsetFinder(text)(['steps', 0], false);
      try {
        readFully(text);
      } catch (error) {
        if (!(error instanceof YamlError)) throw error;
        offset = error.offset;
      }
      return offset >= 0 && offset <= text.length + 1;
    };
    fc.assert(fc.property(fc.oneof(mutatedDocument, noise), survives), runs(700));
  });

  test('builds the same tree as an unaltered `yaml`, wherever that finds no error', () => {
    const agrees = (text) => {
      // Unaltered, it takes an escaped quote at the end of a line for a closing one; the agent does not.
      if (/(\\"|'')$/m.test(text)) return;
      const trees = yaml.parseAllDocuments(text, { schema: 'failsafe', uniqueKeys: false });
      if (trees.some(({ errors }) => errors.length > 0)) return;
      expect(parseTrees(text).map(outline)).toEqual(trees.map(outline));
    };
    fc.assert(fc.property(fc.oneof(mutatedDocument, ordinaryDocument), agrees), runs(400));
  });
});

/** Every node of a syntax tree in order, with its depth and what it holds. */
function outline(tree) {
  const nodes = [];
  yaml.visit(tree, {
    Node(key, { source, anchor, range }, path) {
      nodes.push([key, path.length, source, anchor, source ? range[0] : 0]);
    },
  });
  return nodes;
}

/** A value with each Literal replaced. */
function settled(value, settle) {
  if (Array.isArray(value)) return value.map((item) => settled(item, settle));
  if (isMap(value)) return mapOf(entriesOf(value).map(([key, item]) => [key, settled(item, settle)]));
  return value instanceof Literal ? settle(value) : value;
}

function readByPackage(text) {
  const convert = (value) => {
    if (Array.isArray(value)) return value.map(convert);
    return value instanceof Map ? mapOf([...value].map(([key, item]) => [key, convert(item)])) : value;
  };
  return convert(yaml.parse(text, { mapAsMap: true }));
}

describe('writing', () => {
  test('YAML reads back the same, here and in `yaml`', () => {
    const readsBack = (value) => {
      const text = writeYaml(value);
      expect(exactly(read(text))).toBe(exactly(value));
      // A Literal keeps its spelling, of which `yaml` has its own idea.
      expect(exactly(readByPackage(text))).toBe(exactly(settled(value, ({ source }) => yaml.parse(source))));
    };
    fc.assert(fc.property(anyValue, readsBack), runs(700));
  });

  test('JSON reads back the same, here, in `yaml` and in JSON.parse', () => {
    const plain = (value) => exactly(settled(value, (literal) => literal.toJSON()));
    const readsBack = (value) => {
      const text = writeJson(value);
      expect(plain(read(text))).toBe(plain(value));
      expect(exactly(readByPackage(text))).toBe(plain(value));
      expect(JSON.stringify(JSON.parse(text))).toBe(JSON.stringify(value));
    };
    fc.assert(fc.property(anyValue, readsBack), runs(500));
  });
});
