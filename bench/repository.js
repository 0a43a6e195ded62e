import { createRepo } from '../test/support/repo.js';
import { componentFile, filesOf } from './shapes.js';

const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
const file = (path, text) => `M 100644 inline ${path}\n${data(text)}`;
const commit = (files) =>
  `commit refs/heads/main\ncommitter B <b@example.com> 1700000000 +0000\ndata 0\n${files.join('')}\n`;

/** One checkout for all the shapes of a size, since writing its files takes longer than measuring. */
export class Repository {
  #repo = createRepo();
  #start;
  dir = this.#repo.dir;

  constructor(components) {
    this.#import(commit(components.flatMap(filesOf).map((path) => file(path, `// ${path}\n`))));
    this.#start = this.#repo.head();
  }

  /** Checks out a base commit with these components, and on it one with their changes. */
  arrange(components) {
    const definitions = components.map((one) =>
      file(`packages/${one.name}/pipeline.yml`, componentFile(one)),
    );
    const changes = components
      .filter(({ isChanged }) => isChanged)
      .map((one) => file(filesOf(one)[0], 'changed\n'));
    this.#import(commit([`from ${this.#start}\n`, ...definitions]) + commit(changes));
    return { base: this.#repo.git('rev-parse', 'HEAD~1'), head: this.#repo.head() };
  }

  #import(stream) {
    this.#repo.feed(stream, 'fast-import', '--quiet', '--force');
    this.#repo.git('reset', '--quiet', '--hard');
  }
}
