const literal = (text) => text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');

/** Artifact queries and branch filters: `*` is the only wildcard, and it crosses `/`. */
export function wildcard(pattern) {
  return new RegExp(`^${pattern.split('*').map(literal).join('.*')}$`, 's');
}

/** Artifact uploads: `*` and `?` stop at `/`, `**` crosses it, `{a,b}`, `[abc]` without ranges, `\` escapes. */
export function uploadGlob(pattern) {
  return new RegExp(`^${translate(pattern)}$`, 's');
}

const WILDCARDS = { '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };

function translate(pattern) {
  return pattern.replace(/\\.|\*\*\/?|\{[^{}]*\}|\[[^\]]+\]|./gs, (token) => {
    if (token in WILDCARDS) return WILDCARDS[token];
    if (token.length === 1 || token[0] === '\\') return literal(token.at(-1));
    const inner = token.slice(1, -1);
    const choices = token[0] === '{' ? inner.split(',').map(translate) : [...inner].map(literal);
    return `(?:${choices.join('|')})`;
  });
}
