import fc from 'fast-check';
import { interpolate, parse, stringify } from '../../src/model/pipeline/pipeline.js';
import { Literal } from '../../src/model/yaml/value.js';
import { realAgents } from '../support/buildkite/index.js';
import { minimalEnv } from '../support/environment.js';
import { runs } from '../support/property-runs.js';
import { run } from '../support/run.js';
import { anyValue, LAST_BLOCKS, ordinaryDocument } from '../support/yaml-cases.js';

// Generated cases, many to one call of the agent: each is the `x` of a step, which the agent passes through.

const VARIABLES = { A: 'héllo', AB: '$A', EMPTY: '' };
const PIECES = '$ $ $$ \\ \\$ ${ ${A ${A: ${EMPTY ${NO } } A B é _ 1 2 : :- - ? ( +'.split(' ');
const expansion = fc.string({ unit: fc.constantFrom(...PIECES, ' '), maxLength: 7 });

const holding = (values) => ({ steps: values.map((x) => ({ command: 'a', x })) });

function ourExpansion(text) {
  try {
    return interpolate(holding([text]), VARIABLES).steps[0].x;
  } catch {
    return undefined;
  }
}

describe.each(realAgents())('agent $version', ({ path }) => {
  const dryRun = (input, ...flags) =>
    run(path, ['pipeline', 'upload', '--dry-run', ...flags], {
      env: { ...minimalEnv, ...VARIABLES, BUILDKITE_AGENT_ACCESS_TOKEN: 'unused-token' },
      input,
    });

  async function valuesIn(input, flags = ['--no-interpolation']) {
    const { code, stdout, stderr } = await dryRun(input, ...flags);
    expect({ code, stderr }).toMatchObject({ code: 0 });
    return JSON.parse(stdout).steps.map(({ x }) => x);
  }

  test('YAML that we have read and written again means what it did', async () => {
    const documents = fc.sample(ordinaryDocument, runs(500)).filter((text) => !/^---/m.test(text));
    const text = documents
      .map((text) => `- command: a\n  x:\n${text.replace(/^(?=.)/gm, '    ')}\n`)
      .join('');
    expect(await valuesIn(stringify(parse(text)))).toEqual(await valuesIn(text));
  });

  test.each(LAST_BLOCKS)('at the end of a text, %j is %j', async (block, value) => {
    expect(await valuesIn(`- command: a\n  x: ${block.replace(/\n(?= )/g, '\n  ')}`)).toEqual([value]);
  });

  test.each(['yaml', 'json'])('any value that we write as %s is read back', async (format) => {
    const isSound = (value) => {
      let sound = true;
      // A date is rewritten, half of a surrogate pair is no text, and only YAML has a way to write a very long key.
      JSON.stringify(value, function (key, item) {
        const isDate = this[key] instanceof Literal && this[key].kind === 'timestamp';
        const isTooLong = format === 'json' && key.length > 1000;
        sound &&= !isDate && !isTooLong && key.isWellFormed() && (item?.isWellFormed?.() ?? true);
        return item;
      });
      return sound;
    };
    const values = fc.sample(anyValue, runs(1000)).filter(isSound);
    const read = await valuesIn(stringify(holding(values), format));
    expect(read).toEqual(JSON.parse(JSON.stringify(values)));
  });

  test('text expands as we expand it, or both refuse it', async () => {
    const texts = [...new Set(fc.sample(expansion, runs(3000)))];
    const sound = texts.filter((text) => ourExpansion(text) !== undefined);
    const theirs = await valuesIn(stringify(holding(sound)), []);
    expect(sound.map((text) => [text, ourExpansion(text)])).toEqual(
      sound.map((text, at) => [text, theirs[at]]),
    );

    for (const text of texts.filter((text) => ourExpansion(text) === undefined).slice(0, 40)) {
      expect([text, (await dryRun(stringify(holding([text])))).code]).toEqual([text, 1]);
    }
  });
});
