import { parse } from 'yaml';
import { fencedBlocks, filesOf } from '../support/markdown.js';
import { initialised, PIPELINE } from './support.js';

test('the page shows what init makes of its pipeline', async () => {
  const { [PIPELINE]: old, ...shown } = filesOf(fencedBlocks('docs/init.md'));
  const { read, texts } = await initialised({ [PIPELINE]: old });
  const names = Object.keys(texts).filter((name) => /^pipeline\.\d/.test(name));
  expect(Object.entries(shown).map(([file, text]) => [file, parse(text)])).toEqual(
    names.map((name) => [`.buildkite/${name}`, read(name)]),
  );
});
