import { generateIn } from './generate.js';

/**
 * Component files by name. Each value is a `monorepo` section, which may also hold the file's own `steps`,
 * `env`, `agents` and `notify`. By default `a` matches `a/`, and has one step, with the key `a`.
 */
export function components(sections) {
  return Object.fromEntries(
    Object.entries(sections).map(([name, { steps, env, agents, notify, ...section }]) => [
      `.buildkite/pipeline.${name}.yml`,
      {
        monorepo: { matches: `${name}/`, ...section },
        ...{ env, agents, notify },
        steps: steps ?? [step(name)],
      },
    ]),
  );
}

export const step = (key, fields) => ({ key, command: 'true', ...fields });

/** A step that writes its commit into an artifact, so that a copy shows where it was made. */
export const producing = (key, path, fields) =>
  step(key, { command: `echo "$$BUILDKITE_COMMIT" > ${path}`, artifact_paths: path, ...fields });

/** What the library decides on a repository's own branch, in a form that is short to assert on. */
export async function decided(repo, options) {
  const result = await generateIn(repo, { branch: undefined, ...options });
  const { components } = result.plan;
  return {
    ...result,
    running: components.filter(({ run }) => run).map(({ name }) => name),
    reasons: Object.fromEntries(components.map(({ name, reason }) => [name, reason.kind])),
    warnings: result.warnings.map(({ message }) => message),
  };
}
