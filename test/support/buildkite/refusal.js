/** What Buildkite or its agent would refuse, as opposed to a bug in the stand-in. */
export class Refusal extends Error {
  constructor(message, exitCode = 1) {
    super(message);
    this.exitCode = exitCode;
  }
}
