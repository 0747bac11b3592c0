import { MODE_TREE } from "../../formats/objects/tree.js";
import { ENTERS_TREES, SHOWS_TREES } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import type { Scope } from "../scope.js";
import { type TreePair, walkFolders, walkTrees } from "./walk.js";

export interface Lister {
  /** Hears of each selected entry that is no tree. */
  entry(path: ByteString, mode: number, oid: string): void;
  /** Hears of each tree in a folder that is being listed, whose scope is given, and says whether to go in. */
  tree(path: ByteString, oid: string, name: ByteString, scope: Scope): boolean;
  /** Where all that is in a folder is selected, `tree` is then not asked, and every tree is entered. */
  isRecursive?: boolean;
  /** Has `entry` hear of those trees too. */
  showsTrees?: boolean;
  /** Has `entry` get paths as text. */
  wantsText?: boolean;
}

/** Walks a tree in git's order. No tree is read in which nothing can be selected. */
export function listTree(stores: Stores, tree: string, topScope: Scope, lister: Lister): void {
  const trees = ENTERS_TREES | (lister.showsTrees ? SHOWS_TREES : 0);
  const takesWhole = (pair: TreePair, { isWhole }: Scope): boolean => {
    if (!isWhole || !lister.isRecursive) return false;
    walkTrees(stores, pair, trees, lister.entry, lister.wantsText);
    return true;
  };
  const top = { before: undefined, after: tree, path: "", depth: 0 };
  walkFolders(stores, top, topScope, takesWhole, (scope, name, path, mode, oid) => {
    if (mode === MODE_TREE) return lister.tree(path, oid, name, scope) ? scope.enter(name) : undefined;
    if (scope.takes(name, mode)) lister.entry(lister.wantsText ? toText(path) : path, mode, oid);
    return undefined;
  });
}
