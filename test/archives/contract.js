import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { contentsOf, folderOf, startJob, tar } from './support.js';

const FILES = {
  'out/bin/run': { executable: '#!/bin/sh\n' },
  'out/current': { link: 'bin/run' },
  'out/dangling': { link: '../../nowhere' },
  'out/empty': {},
  'out/.hidden': 'h',
  'out/two words\\n "é"\n': 'odd',
  [`out/${'long/'.repeat(40)}name`]: 'long',
  '-dash': 'd',
};

/** What holds for each format, whichever tar `env` names. */
export function archiveContract(extension, env = {}) {
  const name = `build/my files${extension}`;

  test('an executable, links, an empty folder and odd names survive', async () => {
    const { run } = await startJob(env);
    const [from, to] = [folderOf(FILES), folderOf()];
    expect(await run(from, ['upload', name, 'out', './-dash'])).toMatchObject({ code: 0, stdout: '' });
    expect(await run(to, ['download', name])).toMatchObject({ code: 0, stdout: '' });
    expect(contentsOf(to)).toEqual(FILES);
    expect(statSync(join(from, name)).size).toBeGreaterThan(0);
  });

  test('an archive that is cut off anywhere fails, and unpacks nothing', async () => {
    const { run, addArtifact } = await startJob(env);
    const from = folderOf({ a: 'a', b: randomBytes(50_000).toString('hex') });
    await run(from, ['upload', name, 'a', 'b']);
    const bytes = readFileSync(join(from, name));
    // At 1024, a plain tar has one whole entry. A compressed one ends in its checksum.
    for (const length of [0, 1024, 30_000, ...(extension === '.tar' ? [] : [bytes.length - 2])]) {
      const [cut, to] = [`cut-${length}${extension}`, folderOf()];
      addArtifact(cut, bytes.subarray(0, length));
      const stderr = expect.stringContaining(`error: Cannot download ${cut}: `);
      expect([await run(to, ['download', cut]), contentsOf(to)]).toEqual([
        { code: 1, stdout: '', stderr },
        {},
      ]);
    }
  });

  test('deflate makes what download reads', async () => {
    const { run, addArtifact } = await startJob(env);
    const [from, to] = [folderOf(FILES), folderOf()];
    writeFileSync(join(from, 'plain.tar'), tar(from, '-cf', '-', '.'));
    expect(await run(from, ['deflate', 'plain.tar', name])).toEqual({ code: 0, stdout: '', stderr: '' });
    addArtifact(name, readFileSync(join(from, name)));
    await run(to, ['download', name]);
    expect(contentsOf(to)).toEqual(FILES);
  });
}

/** Each archive aims at a folder that the test owns, beside the working folder. */
export function containmentContract(env = {}) {
  async function expectContained(archivesFor) {
    const { run, addArtifact } = await startJob(env);
    const parent = folderOf({ work: {}, 'beside/file': 'kept' });
    const archives = archivesFor(parent);
    writeFileSync(join(parent, 'beside/file'), 'kept');
    for (const [index, bytes] of archives.entries()) {
      addArtifact(`${index}.tar`, bytes);
      await run(join(parent, 'work'), ['download', `${index}.tar`], { env: { TAR_OPTIONS: '-P' } });
    }
    expect(contentsOf(join(parent, 'beside'))).toEqual({ file: 'kept' });
    return contentsOf(join(parent, 'work'));
  }
  const written = () => folderOf({ 'door/file': 'overwritten' });

  test.each([
    ['`..`', () => '../../../beside/file'],
    ['an absolute path', (parent) => `${parent}/beside/file`],
  ])('%s cannot write outside the working folder', async (_, pathIn) => {
    await expectContained((parent) => {
      const deep = folderOf({ 'a/b/c': {}, 'beside/file': 'overwritten' });
      writeFileSync(join(parent, 'beside/file'), 'overwritten');
      return [tar(join(deep, 'a/b/c'), '-cPf', '-', pathIn(parent))];
    });
  });

  test('nor can a link earlier in the archive', async () => {
    await expectContained((parent) => [
      tar(folderOf({ door: { link: `${parent}/beside` } }), '-cf', '-', 'door', '-C', written(), 'door/file'),
    ]);
  });

  test('nor can a link that an earlier archive or the repository put there', async () => {
    const work = await expectContained((parent) => {
      const first = folderOf({ door: { link: '../beside' } });
      symlinkSync('../beside/file', join(parent, 'work/file'));
      const second = written();
      return [
        tar(first, '-cf', '-', 'door'),
        tar(second, '-cf', '-', 'door/file', '-C', `${second}/door`, 'file'),
      ];
    });
    expect(work).toEqual({ 'door/file': 'overwritten', file: 'overwritten' });
  });
}
