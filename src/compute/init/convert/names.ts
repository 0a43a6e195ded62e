import { commandsOf, fieldsOf, keyOf, kindOf, labelOf, type Step } from '../../../model/pipeline/step.js';
import { textOf } from '../../../model/yaml/value.js';

const LONGEST_NAME = 28;

/** A few words for a step that will do in a file's name and in a key: `:go: Lint all` is `lint-all`. */
export function slugOf(step: Step): string {
  const { trigger } = fieldsOf(step);
  const script = commandsOf(step)[0]?.replace(/\S*\/|\.sh\b/g, '');
  const label = labelOf(step);
  const texts = [keyOf(step), label?.replace(/:[\w+-]+:/g, ' '), label, textOf(trigger), script];
  return texts.map((text) => wordsOf(text ?? '')).find(Boolean) ?? kindOf(step);
}

export function wordsOf(text: string): string {
  const words = text
    .replace(/\{\{.*?\}\}|\$\{.*?\}|\$\w+/g, ' ')
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  const whole = words?.join('-') ?? '';
  return whole.length > LONGEST_NAME
    ? whole.slice(0, LONGEST_NAME + 1).replace(/(-(a|and|for|in|of|on|the|to|with))*-[^-]*$/, '')
    : whole;
}

/** Hands out each name once. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  fresh(wanted: string): string {
    let name = wanted;
    for (let number = 2; this.taken.has(name); number++) name = `${wanted}-${number}`;
    this.taken.add(name);
    return name;
  }
}
