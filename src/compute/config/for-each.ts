import { errorAt, type Place, type Problem } from '../../model/problems/problem.js';
import { suggest } from '../../model/problems/suggest.js';
import { isMap } from '../../model/yaml/value.js';
import { KIND_NAMES, type KindName } from '../workspaces/kinds.js';
import type { WorkspaceOptions } from '../workspaces/workspace.js';
import type { Written } from './component.js';
import type { ComponentDocument } from './document.js';
import { Fields } from './fields.js';

export const WORKSPACES = 'workspaces';
const FOR_EACH_KEYS = [WORKSPACES, 'except', 'root', 'root_dependencies', 'innermost', 'links'];

/** What a template is made for. */
export type ForEach = { folders: Written[] } | ForEachPackage;

export interface ForEachPackage {
  kind: KindName;
  place: Place;
  except: Written[];
  /** Undefined leaves it to the kind. */
  root: boolean | undefined;
  rootDependencies: boolean;
  options: WorkspaceOptions;
}

/** Undefined where the file is no template. */
export function forEachOf(document: ComponentDocument, problems: Problem[]): ForEach | undefined {
  const { source, root, sectionName } = document;
  const section = root[sectionName];
  if (!isMap(section) || !Object.hasOwn(section, 'for_each')) return undefined;
  const fields = new Fields(section, { source, path: [sectionName] }, problems);
  if (isMap(fields.get('for_each'))) return readMap(fields.map('for_each'));

  fields.refuseEmpty('for_each', 'Write "workspaces", or a pattern such as "packages/*".');
  const folders = fields.texts('for_each');
  const keyword = folders.find(({ text }) => text === WORKSPACES);
  if (!keyword) return { folders };
  if (folders.length > 1) {
    const hint = 'To leave some out, write { workspaces: js, except: [patterns] }.';
    problems.push(errorAt(keyword.place, `"${WORKSPACES}" cannot be mixed with patterns`, hint));
    return { folders: [] };
  }
  return {
    kind: 'js',
    place: keyword.place,
    except: [],
    root: undefined,
    rootDependencies: true,
    options: {},
  };
}

function readMap(fields: Fields): ForEach {
  const { problems } = fields;
  const unknown = fields.keys().filter((key) => !FOR_EACH_KEYS.includes(key));
  for (const key of unknown)
    problems.push(errorAt(fields.keyPlace(key), `Unknown key "${key}"`, suggest(key, FOR_EACH_KEYS)));

  const written = fields.text(WORKSPACES);
  const kind = KIND_NAMES.find((name) => name === written?.text);
  if (written && !kind) {
    const message = `There is no kind of workspace "${written.text}"`;
    problems.push(errorAt(written.place, message, `Choose from: ${KIND_NAMES.join(', ')}.`));
  } else if (fields.get(WORKSPACES) === undefined && unknown.length === 0) {
    const hint = `Add "${WORKSPACES}", with one of: ${KIND_NAMES.join(', ')}.`;
    problems.push(errorAt(fields.place, '"for_each" names no kind of workspace', hint));
  }
  if (!written || !kind) return { folders: [] };
  const flag = (key: string) => (fields.get(key) === undefined ? undefined : fields.flag(key));
  const links = fields.choice('links', ['by-name', 'locked']);
  if (links === 'locked' && kind !== 'js') {
    const hint = `Remove it: ${kind} manifests say which dependencies are the workspace's own.`;
    problems.push(errorAt(fields.keyPlace('links'), '"links: locked" is only for js', hint));
  }
  return {
    kind,
    place: written.place,
    except: fields.texts('except'),
    root: flag('root'),
    rootDependencies: flag('root_dependencies') ?? true,
    options: { innermost: flag('innermost'), links },
  };
}
