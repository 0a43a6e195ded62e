import { stringify } from 'yaml';
import { createRepo } from '../test/support/repo.js';
import { componentFile, filesOf } from './shapes.js';

/** A full page of the API's. */
const COMMITS_BUILT = 100;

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

  /** Checks out a history with these components, and on it a commit with their changes. Gives it, newest first. */
  arrange(shape, components) {
    const definitions = components.map((one) =>
      file(`packages/${one.name}/pipeline.yml`, componentFile(one, shape)),
    );
    if (shape.rules) definitions.push(file('.buildkite/monofo.yml', stringify(shape.rules)));
    const changes = components
      .filter(({ isChanged }) => isChanged)
      .map((one) => file(filesOf(one)[0], 'changed\n'));
    const history = commit([`from ${this.#start}\n`, ...definitions]) + commit([]).repeat(COMMITS_BUILT - 1);
    this.#import(history + commit(changes));
    return this.#repo.git('rev-list', `${this.#start}..HEAD`).split('\n');
  }

  #import(stream) {
    this.#repo.feed(stream, 'fast-import', '--quiet', '--force');
    // As the agent leaves it.
    this.#repo.git('checkout', '--quiet', '--force', '--detach', 'main');
  }
}
