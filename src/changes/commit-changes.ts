import type { Steps } from "../steps.js";
import type { Change, Rename } from "./change.js";
import type { PathFilter } from "./path-filter.js";
import type { RenameFinder } from "./renames/finder.js";
import { withRenames } from "./renames/pairing.js";

/**
 * What a loaded commit changed, given its changes against its first parent. With `finder`, renames are found. Only the
 * files that also differ from each of its first `parents` are kept.
 */
export function* changesOfCommit(
  filter: PathFilter,
  node: number,
  first: Change[],
  parents: number,
  finder: RenameFinder | undefined,
): Steps<(Change | Rename)[]> {
  // Git leaves ignored submodules out of a combined diff only where it looks for renames.
  const listsIgnored = parents > 1 && !finder;
  const against = (index: number): Change[] => filter.changesOf(Int32Array.of(node), index, listsIgnored)[0];
  let changes = finder ? yield* withRenames(first, finder) : listsIgnored && filter.hasIgnored ? against(0) : first;
  for (let index = 1; index < parents && changes.length > 0; index++) {
    const plain = against(index);
    const paths = new Set((finder ? yield* withRenames(plain, finder) : plain).map(({ path }) => path));
    changes = changes.filter(({ path }) => paths.has(path));
  }
  return changes;
}
