import fc from 'fast-check';
import { interpolate, parse, stringify } from '../../src/model/pipeline/pipeline.js';
import { writeJson } from '../../src/model/yaml/write.js';
import { runs } from '../support/property-runs.js';
import { exactly, ordinaryDocument } from '../support/yaml-cases.js';

describe('parse', () => {
  test.each([
    ['- wait', { steps: ['wait'] }],
    ['{"steps": [{"command": "a"}]}', { steps: [{ command: 'a' }] }],
    ['\uFEFFsteps:\r\nenv:\r\nother: 1\r\n', { steps: [], other: 1 }],
  ])('reads %j', (text, pipeline) => expect(parse(text)).toEqual(pipeline));

  test.each([
    ['', 'p.yml:1:1: error: This is not a pipeline'],
    ['- wait\n---\n- wait', 'p.yml:1:3: error: There is more than one YAML document'],
    ['env: {}\nsteps: wait', 'p.yml:2:8: error: "steps" must be a list of steps'],
    ['steps: []\nenv: [A]', 'p.yml:2:1: error: "env" must be a map'],
    ['steps:\n  - *a', 'p.yml:2:5: error: *a names no anchor'],
  ])('refuses %j', (text, message) => expect(() => parse(text, 'p.yml')).toThrow(message));
});

test('reading and writing keeps the meaning of a pipeline', () => {
  const keepsMeaning = (document) => {
    const fields = document.replace(/^---.*/m, '').replace(/^/gm, '      ');
    const pipeline = parse(`env: { B: 0755, 1: $$A }\nsteps:\n  - wait\n  - custom:\n${fields}\n`);
    expect(exactly(parse(stringify(pipeline)))).toBe(exactly(pipeline));
    expect(writeJson(parse(stringify(pipeline, 'json')))).toBe(writeJson(pipeline));
  };
  fc.assert(fc.property(ordinaryDocument, keepsMeaning), runs(300));
});

describe('interpolate', () => {
  const expanded = (text, env) => interpolate(parse(text), env);

  test('expands env first and in order, over the given variables, and ignores the env of steps', () => {
    const text = 'steps: [{ label: $A $B $C, env: { C: own } }]\nenv: { B: $A, A: 0x10, C: $A$B }';
    expect(expanded(text, { A: 'outer' })).toMatchObject({
      steps: [{ label: '16 outer 16outer' }],
      env: { B: 'outer', C: '16outer' },
    });
  });

  test('expands keys', () => {
    expect(expanded('{ $A: { $A: 1 }, env: { $A: 2 } }', { A: 'a' })).toEqual({
      a: { a: 1 },
      env: { a: 2 },
      steps: [],
    });
  });

  test('leaves the signatures of steps alone, and nothing else of that name', () => {
    const step = (own, other) => ({ signature: { value: own }, env: { signature: other } });
    const pipeline = (other) => ({
      steps: [step('$A', other), { group: 'g', steps: [step('$A', other)] }],
      notify: [{ signature: other }],
    });
    expect(interpolate(pipeline('$A'), { A: 'a' })).toEqual(pipeline('a'));
  });

  test('names the text that it cannot expand', () => {
    expect(() => expanded('- label: ${A?}', {})).toThrow('Cannot expand "${A?}": $A: not set');
  });
});

test('stringify refuses a format that it does not have', () => {
  expect(() => stringify({ steps: [] }, 'yml')).toThrow('Did you mean "yaml"?');
});
