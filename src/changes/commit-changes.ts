import { NO_PARENT } from "../kernel/commits/layout.js";
import type { Steps } from "../steps.js";
import type { Change, Rename } from "./change.js";
import type { PathFilter } from "./path-filter.js";
import type { RenameFinder } from "./renames/finder.js";
import { withRenames } from "./renames/pairing.js";

/**
 * What a loaded commit changed, against its first parent, or against nothing for a root. With `isCombined`, a merge
 * keeps only the files that differ from every parent. With `finder`, renames are found.
 */
export function* changesOfCommit(
  filter: PathFilter,
  node: number,
  [first = NO_PARENT, ...others]: number[],
  isCombined: boolean,
  finder: RenameFinder | undefined,
): Steps<(Change | Rename)[]> {
  let changes: (Change | Rename)[] | undefined;
  for (const parent of isCombined ? [first, ...others] : [first]) {
    if (changes?.length === 0) break;
    const plain = filter.changesOf(node, parent);
    const own = finder ? yield* withRenames(plain, finder) : plain;
    const paths = changes && new Set(own.map(({ path }) => path));
    changes = changes?.filter(({ path }) => paths?.has(path)) ?? own;
  }
  return changes ?? [];
}
