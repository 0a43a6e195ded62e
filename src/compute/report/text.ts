import type { Env } from '../../model/pipeline/expand.js';

const SECRET_NAME = /_(TOKEN|SECRET|PASSWORD|(PRIVATE|SSH|ACCESS|SECRET|API)_KEY|CONNECTION_STRING)$/;
/** As in the agent: shorter values are too likely to be ordinary words. */
const SHORTEST_SECRET = 6;

/** Text for one line of a log, in which a file's name cannot start a line or move the cursor. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** Text without the values of secret variables, nor passwords in URLs. */
export function redact(text: string, env: Env): string {
  const secrets = Object.keys(env).flatMap((name) =>
    SECRET_NAME.test(name) ? (env[name]?.trim() ?? []) : [],
  );
  return secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .reduce((rest, secret) => rest.replaceAll(secret, '[redacted]'), text)
    .replace(/:\/\/[^/@\s]+@/g, '://[redacted]@');
}
