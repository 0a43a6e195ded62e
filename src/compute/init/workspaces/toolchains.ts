import { compilePattern } from '../../../model/paths/pattern.js';
import { isWithin } from '../../workspaces/manifests.js';
import { fileIn, type Package, ROOT } from '../../workspaces/workspace.js';
import type { NewFile } from '../proposal.js';
import { type Command, folderOf, foldersAsPatterns, type Found, templateFile } from './template.js';

export function cargoFiles({ snapshot, members }: Found): NewFile[] {
  const locked = snapshot.files.has('Cargo.lock') ? ' --locked' : '';
  const commands = [`cargo test -p {{each.package}}${locked}`];
  return [templateFile({ kind: 'cargo', noun: 'crate', tool: 'cargo', emoji: 'rust', members, commands })];
}

export function goFiles({ snapshot, members: modules }: Found): NewFile[] {
  const innermostFirst = modules.toSorted((a, b) => depthOf(b) - depthOf(a));
  const withCode = new Set(
    snapshot.files
      .filter([compilePattern('*.go')])
      .map((file) => innermostFirst.find(({ dir }) => isWithin(file, dir))),
  );
  const members = modules.filter((one) => withCode.has(one));
  if (members.length === 0) return [];
  const patterns = foldersAsPatterns(modules.filter((one) => !withCode.has(one)));
  return [
    templateFile({
      ...{ kind: 'go', noun: 'module', tool: 'go', emoji: 'go', members, namesFolder: true },
      except: { why: 'These have no Go files, which "go test" takes for an error.', patterns },
      commands: [`cd ${folderOf(members)}`, 'go test ./...'],
    }),
  ];
}

function depthOf({ dir }: Package): number {
  return dir === ROOT ? 0 : dir.length;
}

export async function uvFiles({ snapshot, members }: Found): Promise<NewFile[]> {
  const manifests = await snapshot.read(
    [ROOT, ...members.map(({ dir }) => dir)].map((dir) => fileIn(dir, 'pyproject.toml')),
  );
  const text = manifests.map(({ bytes }) => bytes.toString()).join('\n');
  const isLocked = snapshot.files.has('uv.lock');
  // A pyproject.toml alone may be any Python tool's.
  if (!isLocked && !text.includes('[tool.uv')) return [];
  const folder = folderOf(members);
  const hasPytest = /["']pytest\b/.test(text);
  // Extras and groups that are declared to conflict cannot all be installed.
  const everything = hasPytest && !/^\s*conflicts\s*=/m.test(text) ? ' --all-extras --all-groups' : '';
  const hasTests =
    snapshot.files.filter(['test_*.py', '*_test.py'].map((glob) => compilePattern(glob))).length > 0;
  const pytest = `uv run --no-sync ${hasPytest ? '' : '--with pytest '}pytest ${folder}`;
  const test: Command =
    hasPytest || hasTests
      ? { comment: 'The status 5 means that the package has no tests.', run: `${pytest} || [ $$? = 5 ]` }
      : `uv run --no-sync python -m compileall -q -x '/[.]venv/' ${folder}`;
  const commands = [`uv sync --all-packages${everything}${isLocked ? ' --locked' : ''}`, test];
  return [
    templateFile({
      kind: 'uv',
      noun: 'package',
      tool: 'uv',
      emoji: 'python',
      members,
      commands,
      namesFolder: true,
    }),
  ];
}
