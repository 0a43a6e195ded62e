import type { Env } from '../../model/pipeline/expand.js';

const SECRET_NAME = /_(TOKEN|SECRET|PASSWORD|(PRIVATE|SSH|ACCESS|SECRET|API)_KEY|CONNECTION_STRING)$/;
/** As in the agent: shorter values are too likely to be ordinary words. */
const SHORTEST_SECRET = 6;

/** Text for one line, in which a file's name cannot start a line, move the cursor or turn the rest around. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16).padStart(2, '0');
    return `\\${code.length > 2 ? 'u' : 'x'}${code}`;
  });
}

/** Buildkite's log takes a line that starts with `--- ` or its kin for the title of a new section. */
export function withoutLogSections(text: string): string {
  return text.replace(/^(?=(---|\+\+\+|~~~|\^\^\^) )/gm, ' ');
}

/** Text without the values of secret variables, nor passwords in URLs. */
export function redact(text: string, env: Env): string {
  return redactor(env)(text);
}

/** `redact`, for many texts. */
export function redactor(env: Env): (text: string) => string {
  const secrets = Object.keys(env)
    .flatMap((name) => (SECRET_NAME.test(name) ? (env[name]?.trim() ?? []) : []))
    .filter((secret) => secret.length >= SHORTEST_SECRET);
  return (text) =>
    secrets
      .reduce((rest, secret) => rest.replaceAll(secret, '[redacted]'), text)
      .replace(/:\/\/[^/@\s]+@/g, '://[redacted]@');
}

/** "1 file", "2 files" */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
