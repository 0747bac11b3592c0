import { MODE_TREE } from "../../formats/objects/tree.js";
import { ENTERS_TREES, SHOWS_TREES } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import type { Scope } from "../scope.js";
import { nameIn, walkFolder, walkTrees } from "./walk.js";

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
export function listTree(stores: Stores, tree: string, scope: Scope, lister: Lister, folder = "", depth = 0): void {
  const pair = { before: undefined, after: tree, path: folder, depth };
  if (scope.isWhole && lister.isRecursive) {
    walkTrees(stores, pair, ENTERS_TREES | (lister.showsTrees ? SHOWS_TREES : 0), lister.entry, lister.wantsText);
    return;
  }
  walkFolder(stores, pair, (path, mode, oid) => {
    const name = nameIn(pair, path);
    if (mode === MODE_TREE) {
      const inner = lister.tree(path, oid, name, scope) && scope.enter(name);
      if (inner) listTree(stores, oid, inner, lister, path, depth + 1);
    } else if (scope.takes(name, mode)) lister.entry(lister.wantsText ? toText(path) : path, mode, oid);
  });
}
