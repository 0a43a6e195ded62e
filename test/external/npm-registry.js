import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { tempDir } from '../support/cleanup.js';
import { listen } from '../support/loopback.js';

const LONG_AGO = '2020-01-01T00:00:00.000Z';

/** As much of an npm registry as an install needs, on loopback. */
export async function startRegistry() {
  const [documents, tarballs] = [new Map(), new Map()];
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url.slice(1));
    const body = tarballs.get(path) ?? JSON.stringify(documents.get(path));
    response.writeHead(body ? 200 : 404, { 'content-type': 'application/json' }).end(body);
  });
  const url = `http://127.0.0.1:${await listen(server)}`;

  function publish(name, version, fields) {
    const manifest = { name, version, ...fields };
    const path = `${name}/-/${name.replace(/.*\//, '')}-${version}.tgz`;
    const tarball = pack(manifest);
    tarballs.set(path, tarball);
    const dist = {
      tarball: `${url}/${path}`,
      shasum: createHash('sha1').update(tarball).digest('hex'),
      integrity: `sha512-${createHash('sha512').update(tarball).digest('base64')}`,
    };
    const { versions, time } = documents.get(name) ?? {};
    const all = { ...versions, [version]: { ...manifest, dist } };
    documents.set(name, {
      name,
      versions: all,
      time: { ...time, [version]: LONG_AGO },
      'dist-tags': { latest: Object.keys(all).sort().at(-1) },
    });
  }
  return { url, publish };
}

function pack(manifest) {
  const dir = tempDir('package');
  mkdirSync(join(dir, 'package'));
  writeFileSync(join(dir, 'package/package.json'), JSON.stringify(manifest));
  writeFileSync(join(dir, 'package/index.js'), 'plain\n');
  return execFileSync('tar', ['-czf', '-', 'package'], { cwd: dir });
}
