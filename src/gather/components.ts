import { basename } from 'node:path';
import { setImmediate as yieldToReplies } from 'node:timers/promises';
import type { Component } from '../compute/config/component.js';
import { type ComponentDocument, readComponentDocument } from '../compute/config/document.js';
import { checkedPattern } from '../compute/config/fields.js';
import { forEachOf } from '../compute/config/for-each.js';
import { nameOfFile, readComponent } from '../compute/config/read-component.js';
import { readRules, type Rules, RULES_FILES } from '../compute/config/rules.js';
import type { Settings } from '../compute/config/settings.js';
import { instantiate } from '../compute/config/template.js';
import { PathSet } from '../model/paths/path-set.js';
import { compilePattern } from '../model/paths/pattern.js';
import type { Problem } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';
import { Instances } from './instances.js';

/** After so many files, replies from git and the API get their turn, so that their next call can start. */
const FILES_A_TURN = 100;

/** Turns component documents into components, expanding templates on the way. */
export class ComponentReader {
  private readonly instances: Instances;

  private constructor(
    private readonly checkout: Checkout,
    readonly rules: Rules,
    private readonly pathsToRules: readonly string[],
    private readonly problems: Problem[],
  ) {
    this.instances = new Instances(checkout, problems);
  }

  static async open(checkout: Checkout, problems: Problem[]): Promise<ComponentReader> {
    const files = await checkout.read(RULES_FILES);
    const pathsToRules = files[0] ? await checkout.pathsLeadingTo(files[0].file) : [];
    return new ComponentReader(checkout, readRules(files, problems), pathsToRules, problems);
  }

  /** The components of every file, in the order of their paths. */
  async discover({ fileGlob, ignoredFileGlobs }: Settings): Promise<Component[]> {
    const patterns = [fileGlob, ...ignoredFileGlobs.map((glob) => `!${glob}`)].flatMap(
      (text) => checkedPattern({ text }, this.problems, () => compilePattern(text)) ?? [],
    );
    const { services, tree, untracked } = this.checkout;
    const files = (await tree)?.files;
    // A link also matches where it stands for a folder on the way, and is then no component file.
    const tracked = (files?.filter(patterns) ?? []).filter(
      (file) => !files?.links.has(file) || PathSet.of([file]).filter(patterns).length > 0,
    );
    // Git takes longest over untracked files, so the tracked ones are read meanwhile.
    const components = await this.readFiles(tracked);
    const others = PathSet.of([...services.disk.walkFiles('.buildkite'), ...(await untracked).paths]).filter(
      patterns,
    );
    const known = new Set(tracked);
    return [...components, ...(await this.readFiles(others.filter((file) => !known.has(file))))];
  }

  async read(document: ComponentDocument): Promise<Component[]> {
    const { checkout, rules, problems } = this;
    const name = nameOfFile(document.source.file, basename(checkout.services.cwd));
    const forEach = forEachOf(document, problems);
    const components = forEach
      ? instantiate(document, name, await this.instances.of(forEach, document.source), rules, problems)
      : [readComponent(document, name, rules, problems)];
    for (const { ownFiles } of components) ownFiles.push(...this.pathsToRules);
    return components;
  }

  private async readFiles(files: readonly string[]): Promise<Component[]> {
    const { checkout, problems } = this;
    const components: Component[] = [];
    for (const [index, raw] of (await checkout.read([...new Set(files)])).entries()) {
      if (index % FILES_A_TURN === 0) await yieldToReplies();
      const document = readComponentDocument(raw, problems);
      if (!document) continue;
      const pathsToFile = await checkout.pathsLeadingTo(raw.file);
      for (const component of await this.read(document)) {
        component.ownFiles.push(...pathsToFile);
        components.push(component);
      }
    }
    return components;
  }
}
