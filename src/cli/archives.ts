import { type DownloadRequest, downloadRequest } from '../compute/archive/download-request.js';
import { formatToUpload } from '../compute/archive/format.js';
import type { UploadRequest } from '../compute/archive/plugin-settings.js';
import { counted } from '../compute/report/text.js';
import { textOf } from '../edge/archive/byte-path.js';
import { Selection } from '../edge/archive/select.js';
import { Staging } from '../edge/archive/staging.js';
import { pack } from '../edge/archive/tar.js';
import { fetchArtifact, uploadArchive } from '../edge/archive/transfer.js';
import { ProgramNotFound } from '../edge/program.js';
import { failure, MonofoError, throwIfErrors } from '../model/problems/diagnostic.js';
import { InputError } from '../model/problems/input-error.js';
import { errorAt, messageOf, type Problem, warning } from '../model/problems/problem.js';
import type { Call } from './command.js';
import { readNamedFile } from './inputs.js';

// What the commands `upload` and `download` do, and the plugin's hooks with them.

/** Throws MonofoError. */
export async function upload(request: UploadRequest, call: Call): Promise<void> {
  const { services, terminal } = call;
  const { name } = request;
  const format = formatToUpload(name);
  try {
    const selection = await select(request, call);
    if (selection.isEmpty) {
      terminal.warn([warning(`${name} is not uploaded, as it would be empty`)]);
      return;
    }
    const count = await pack(services, selection.entries(), name, format);
    await uploadArchive(services, name);
    terminal.say(`Uploaded ${name}, with ${counted(count, 'path')}`);
  } catch (error) {
    throwIfErrors([problemOf(`Cannot upload ${name}`, error)]);
  }
}

async function select({ globs, filesFrom, isNullSeparated }: UploadRequest, call: Call): Promise<Selection> {
  const selection = new Selection(call.services.cwd);
  const idle = globs.filter((glob) => glob === '' || !selection.addGlob(glob));
  call.terminal.warn(idle.map((glob) => warning(`"${glob}" matches no file`)));
  if (filesFrom === undefined) return selection;
  const { file, bytes } = await readNamedFile(filesFrom, call);
  if (!isNullSeparated && bytes.includes(0)) throw failure(`${file} is parted by NUL`, 'Add --null.');
  for (const path of bytes.toString('latin1').split(isNullSeparated ? '\0' : /\r?\n/)) {
    if (path !== '' && !selection.addPath(path))
      throw failure(
        `${file} lists ${textOf(path)}, which does not exist`,
        `Paths start from ${call.services.cwd}.`,
      );
  }
  return selection;
}

/** All are fetched at once. None reaches the working folder unless all that must are whole. Throws MonofoError. */
export async function download(names: readonly string[], { services, terminal }: Call): Promise<void> {
  const requests = [...new Set(names)].map((name) => downloadRequest(name, services.env));
  for (const { name, isSkipped } of requests)
    if (isSkipped) terminal.say(`Skipped ${name}, as its _SKIP variable asks`);
  const problems: Problem[] = [];
  const staging = new Staging(services.cwd);
  const note = ({ name, mayFail }: DownloadRequest, error: unknown) =>
    problems.push({
      ...problemOf(`Cannot download ${name}`, error),
      severity: mayFail ? 'warning' : 'error',
    });
  try {
    const wanted = requests.filter(({ isSkipped }) => !isSkipped);
    const results = await Promise.allSettled(
      wanted.map((request) => fetchArtifact(services, request, staging)),
    );
    const fetched = wanted.flatMap((request, index) => {
      const result = results[index];
      if (result?.status === 'fulfilled') return { request, folders: result.value };
      note(request, result?.reason);
      return [];
    });
    throwIfErrors(problems);
    // In the order of the names, so that of two archives with one path the later wins.
    for (const { request, folders } of fetched) {
      try {
        for (const folder of folders) staging.moveIntoPlace(folder);
        terminal.say(`Downloaded ${request.name}${request.buildId ? ` from build ${request.buildId}` : ''}`);
      } catch (error) {
        note(request, error);
      }
    }
    throwIfErrors(problems);
    terminal.warn(problems);
  } finally {
    staging.remove();
  }
}

/** A fault of the disk or of a program, which is no bug of ours. */
export function problemOf(action: string, error: unknown): Problem {
  const [known] = error instanceof MonofoError ? error.diagnostics : [];
  const hint =
    error instanceof ProgramNotFound
      ? 'This command runs in a Buildkite job.'
      : (error instanceof InputError ? error : known)?.hint;
  return errorAt(undefined, `${action}: ${known?.message ?? messageOf(error)}`, hint);
}
