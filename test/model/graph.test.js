import { Graph } from '../../src/model/graph/graph.js';

const graphOf = (names, ...edges) =>
  new Graph(
    names,
    edges.map(([from, to]) => ({ from, to })),
  );

test('parents come first, and among those that are ready the smallest name', () => {
  expect(graphOf('dcbaz', 'za', 'bd').order().join('')).toBe('bcdza');
});

test('ancestors and descendants come nearest first, once each', () => {
  const diamond = graphOf('abcde', 'ab', 'ac', 'bd', 'cd');
  expect([diamond.ancestors('d').join(''), diamond.descendants('a').join('')]).toEqual(['bca', 'bcd']);
  expect([diamond.ancestors('e'), diamond.descendants('unknown')]).toEqual([[], []]);
});

test('each cycle is reported as its whole path', () => {
  const graph = graphOf('abcxz', 'ab', 'bc', 'ca', 'cx', 'zz');
  expect(graph.cycles().map((path) => path.join(''))).toEqual(['abca', 'zz']);
  expect(() => graph.order()).toThrow('a → b → c → a');
});

test('a chain of 100,000 overflows nothing, open or closed', () => {
  const names = Array.from({ length: 100_000 }, (_, index) => `n${index}`);
  const edges = names.slice(1).map((to, index) => ({ from: names[index], to }));
  const chain = new Graph(names, edges);
  expect(chain.order().join()).toBe(names.join());
  expect(chain.ancestors(names.at(-1))).toHaveLength(names.length - 1);
  const ring = new Graph(names, [...edges, { from: names.at(-1), to: names[0] }]);
  expect(ring.cycles()[0]).toHaveLength(names.length + 1);
});
