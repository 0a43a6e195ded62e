// A build's first step comes from the pipeline's settings, and nobody can sign it with the build's id.
// These are lists of what is harmless: other options name servers, keys and files outside the checkout.

/** Inside the checkout, and one word to any shell. */
const PATH = String.raw`(?![-/])(?!\S*\.\.)[\w./@+-]+`;
const AGENT_SWITCH = '--(?:replace|dry-run|no-interpolation|reject-secrets|reject-parse-warnings)';
const OUR_OPTION = [
  '--(?:upload|sign|replace|dry-run|no-annotate|verbose)',
  '-v',
  String.raw`--max-jobs[ =]\d+`,
  `(?:-C |--cwd[ =])${PATH}`,
].join('|');

const AGENT_UPLOAD = new RegExp(
  `^buildkite-agent pipeline upload(?: ${AGENT_SWITCH})*(?: ${PATH})?(?: ${AGENT_SWITCH})*$`,
);
const OUR_COMMAND = new RegExp(`^monofo-ts(?: (?:pipeline|${OUR_OPTION}))+$`);

/** Whether a command is one upload and nothing else, which may run without a signature. */
export function isPlainUpload(command: string): boolean {
  const words = command.replace(/\n$/, '').split(' ').filter(Boolean);
  const line = words.join(' ');
  return AGENT_UPLOAD.test(line) || (OUR_COMMAND.test(line) && words.includes('--upload'));
}
