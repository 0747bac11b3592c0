import { MODE_TREE } from "../../formats/objects/tree.js";
import { ENTERS_TREES } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import { toText } from "../../text.js";
import type { Scope } from "../scope.js";
import { type DifferenceVisitor, type TreePair, walkFolders, walkTrees } from "./walk.js";

/** Meets the selected entries, other than trees, in which two trees differ, in the order of `git diff-tree -r`. Paths come as text. */
export function diffTrees(stores: Stores, top: TreePair, topScope: Scope, visit: DifferenceVisitor): void {
  const takesWhole = (pair: TreePair, { isWhole }: Scope): boolean => {
    if (isWhole) walkTrees(stores, pair, ENTERS_TREES, visit, true);
    return isWhole;
  };
  walkFolders(stores, top, topScope, takesWhole, (scope, name, path, afterMode, afterId, beforeMode, beforeId) => {
    if ((beforeMode | afterMode) === MODE_TREE) return scope.enter(name);
    // Each side is matched by its own mode, which matters for a submodule that is named with a slash.
    const older = beforeMode !== 0 && scope.takes(name, beforeMode) ? beforeMode : 0;
    const newer = afterMode !== 0 && scope.takes(name, afterMode) ? afterMode : 0;
    if (older !== 0 || newer !== 0) visit(toText(path), newer, afterId, older, beforeId);
    return undefined;
  });
}
