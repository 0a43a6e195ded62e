import { failure, throwIfErrors } from '../../model/problems/diagnostic.js';
import { errorAt, type Problem } from '../../model/problems/problem.js';
import { parseJsonMap } from '../../model/yaml/json.js';
import { isMap } from '../../model/yaml/value.js';
import { Fields } from '../config/fields.js';
import { formatToUpload } from './format.js';

/** What a step asks of the plugin. plugin.yml says the same as a schema. */
export interface PluginSettings {
  generate: boolean;
  downloads: string[];
  uploads: UploadRequest[];
}

export interface UploadRequest {
  name: string;
  globs: string[];
  filesFrom?: string | undefined;
  isNullSeparated?: boolean;
}

/** From the JSON that the agent gives a plugin's hooks: its other variables mangle archives' names. Throws MonofoError. */
export function readPluginSettings(json: string | undefined): PluginSettings {
  const values = parseJsonMap(json ?? '');
  if (!values || Object.keys(values).length === 0) {
    throw failure(
      'The monofo-ts plugin has no settings',
      'Give it "generate", "download" or "upload". The agent drops them all if one has no value.',
    );
  }
  const problems: Problem[] = [];
  const source = { file: "the plugin's settings", text: JSON.stringify(values, null, 2) };
  const fields = new Fields(values, { source, path: [] }, problems);
  fields.refuseUnknownKeys(['generate', 'download', 'upload']);
  fields.choice('generate', ['pipeline']);
  const archives = fields.map('upload');
  const settings = {
    generate: fields.get('generate') !== undefined,
    downloads: fields.texts('download').map(({ text }) => text),
    uploads: archives.keys().map((name) => readUpload(archives, name)),
  };
  throwIfErrors(problems);
  // Now, and not only once the command has run.
  for (const { name } of settings.uploads) formatToUpload(name);
  return settings;
}

function readUpload(archives: Fields, name: string): UploadRequest {
  if (!isMap(archives.get(name))) {
    archives.refuseEmpty(name, 'List the files and folders that go into it.');
    return { name, globs: archives.texts(name).map(({ text }) => text) };
  }
  const fields = archives.map(name);
  if (fields.refuseUnknownKeys(['filesFrom', 'null']) && fields.get('filesFrom') === undefined) {
    const hint = 'Name the file that lists its paths, or write a list of globs.';
    fields.problems.push(errorAt(archives.keyPlace(name), `"${name}" has no "filesFrom"`, hint));
  }
  return { name, globs: [], filesFrom: fields.text('filesFrom')?.text, isNullSeparated: fields.flag('null') };
}
