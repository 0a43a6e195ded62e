#!/usr/bin/env bash
# Runs monofo-ts for the hooks. The first of these that exists is used:
#   1. this folder's own build, which the packed package has;
#   2. MONOFO_COMMAND;
#   3. a monofo-ts of this folder's version on the PATH;
#   4. a build of this folder's sources, made once for each agent machine from the lock file.
set -euo pipefail

plugin=$(CDPATH='' cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

fail() {
  printf 'error: %s\n  %s\n' "$1" "$2" >&2
  exit 1
}

command -v node >/dev/null || fail 'The monofo-ts plugin finds no node on the PATH' 'Install Node 20 or later.'

if [[ -f $plugin/dist/cli.cjs ]]; then exec node "$plugin/bin/monofo-ts.js" "$@"; fi
if [[ -n ${MONOFO_COMMAND:-} ]]; then exec sh -c "$MONOFO_COMMAND \"\$@\"" monofo-ts "$@"; fi

version=$(sed -n 's/^  "version": "\(.*\)",$/\1/p' "$plugin/package.json")
if command -v monofo-ts >/dev/null && [[ $(monofo-ts --version 2>/dev/null) == "$version" ]]; then
  exec monofo-ts "$@"
fi

if [[ ! -d $plugin/src ]]; then
  fail "The monofo-ts plugin in $plugin has no dist/" 'If a .gitignore hides it, commit it with "git add --force".'
fi
sources=(bin src build.js package.json package-lock.json tsconfig.json .npmrc)

# By content, since the folder may be a clone, or a copy inside another repository.
key=$(
  cd "$plugin"
  files=$(find "${sources[@]}" -type f | LC_ALL=C sort)
  ids=$(while read -r file; do echo "$plugin/$file"; done <<<"$files" | git hash-object --no-filters --stdin-paths)
  git hash-object --stdin <<<"$files$ids"
)
cache=${MONOFO_PLUGIN_CACHE:-${XDG_CACHE_HOME:-${HOME:?Set HOME or MONOFO_PLUGIN_CACHE}/.cache}/monofo-ts}
built=$cache/$key

if [[ ! -f $built/package/dist/cli.cjs ]]; then
  echo "Building the monofo-ts plugin into $built, for this job and later ones" >&2
  mkdir -p "$built"
  work=$(mktemp -d "$built/work.XXXXXX")
  trap 'rm -rf "$work"' EXIT
  mkdir "$work/source" "$work/package"
  (
    cd "$plugin" && cp -R "${sources[@]}" "$work/source" && cd "$work/source" &&
      npm ci --include=dev --include=optional --ignore-scripts --no-audit --no-fund --no-update-notifier &&
      node build.js --no-types && mv bin dist package.json ../package
  ) >&2 </dev/null ||
    fail 'Cannot build the monofo-ts plugin' 'It needs npm and a registry. Else vendor the packed package, or set MONOFO_COMMAND.'
  # A rename is atomic, and fails where another job has been faster. No job waits for a lock that may be stale.
  mv "$work/package" "$built/" 2>/dev/null || [[ -f $built/package/dist/cli.cjs ]] ||
    fail "Cannot store the plugin's build in $built" 'Remove that folder.'
  rm -rf "$work"
fi
exec node "$built/package/bin/monofo-ts.js" "$@"
