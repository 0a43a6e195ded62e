import { readNamed } from '../edge/disk.js';
import { parse, type Pipeline } from '../model/pipeline/pipeline.js';
import { failure } from '../model/problems/diagnostic.js';
import type { Source } from '../model/problems/problem.js';
import { decodeText } from '../model/yaml/decode.js';
import { type Call, WrongCall } from './command.js';
import { readNamedFile } from './inputs.js';

// What `sign` and `verify` take from their call.

/** The pipeline in the named file, or on stdin. */
export async function givenPipeline(call: Call): Promise<{ pipeline: Pipeline; source: Source }> {
  const { terminal, operands } = call;
  if (operands.length === 0 && terminal.isInteractive)
    throw new WrongCall('Name a pipeline, or pipe one in.');
  const { file, bytes } = await readNamedFile(operands[0] ?? '-', call);
  const { text, exact } = decodeText(bytes);
  if (!exact) throw failure(`${file} is not UTF-8 or UTF-16 text`, 'Save it as UTF-8.');
  if (text.trim() === '') throw failure(`${file} is empty`, 'Check the command that should have written it.');
  return { pipeline: parse(text, file), source: { file, text } };
}

/** The key set and repository of the native format. Undefined where the call is for the shared secret. */
export function givenKeySet({ services, values }: Call): { keySet: Source; repository: string } | undefined {
  const file = values.get('jwks-file');
  if (file === undefined) {
    const stray = ['jwks-key-id', 'repo'].find((name) => values.has(name));
    if (stray !== undefined) throw new WrongCall(`--${stray} needs --jwks-file.`);
    return undefined;
  }
  // The error for a missing file would repeat it.
  if (file.trimStart().startsWith('{')) throw new WrongCall('--jwks-file takes a path, not the keys.');
  const repository = values.get('repo') ?? services.env.BUILDKITE_REPO;
  if (!repository) {
    throw new WrongCall(
      "A native signature covers the pipeline's repository: give --repo, or set BUILDKITE_REPO.",
    );
  }
  return { keySet: { file, text: decodeText(readNamed(services.cwd, file)).text }, repository };
}
