import { type Problem, warning } from '../model/problems/problem.js';
import type { Checkout } from './checkout.js';

/** The submodules of `.buildkite` may hold components, which git cannot supply unless they are checked out. */
export async function absentSubmodules({ tree, services }: Checkout): Promise<Problem[]> {
  return [...((await tree)?.files.submodules ?? [])]
    .filter((dir) => `${dir}/`.startsWith('.buildkite/') && services.disk.walkFiles(dir).length === 0)
    .map((dir) =>
      warning(
        `The submodule ${dir} is not checked out, so any components in it are left out`,
        `Run "git submodule update --init ${dir}" first.`,
      ),
    );
}
