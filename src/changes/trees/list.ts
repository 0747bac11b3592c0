import { MODE_TREE } from "../../formats/objects/tree.js";
import { TreeCursor } from "../../formats/objects/tree-pair.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { Scope } from "../scope.js";
import { blamed, borrowTree, copyOf } from "./read.js";

export interface Lister {
  /** Hears of each selected entry that is no tree. */
  leaf(path: ByteString, mode: number, oid: string): void;
  /** Hears of each tree in a folder that is being listed, whose scope is given, and says whether to go in. */
  tree(path: ByteString, oid: string, name: ByteString, scope: Scope): boolean;
}

/** Walks a tree in git's order. No tree is read in which nothing can be selected. */
export function listTree(stores: Stores, oid: string, scope: Scope, lister: Lister, folder = "", depth = 0): void {
  const tree = copyOf(borrowTree(stores, oid, depth));
  const { bytes: idBytes } = stores.objects.hash;
  // Cutting names and ids from two long strings takes a fraction of the time of making each.
  const [text, hex] = [tree.bytes.toString("latin1"), tree.bytes.toString("hex")];
  const cursor = new TreeCursor(idBytes);
  try {
    for (cursor.open(tree); cursor.read(); cursor.pass()) {
      const { mode, idAt } = cursor;
      const name = text.slice(cursor.nameAt, idAt - 1);
      if (mode !== MODE_TREE && !scope.takes(name, mode)) continue;
      const id = hex.slice(idAt * 2, (idAt + idBytes) * 2);
      if (mode !== MODE_TREE) lister.leaf(folder + name, mode, id);
      else {
        const inner = lister.tree(folder + name, id, name, scope) && scope.enter(name);
        if (inner) listTree(stores, id, inner, lister, `${folder}${name}/`, depth + 1);
      }
    }
  } catch (error) {
    throw blamed(stores, error, oid);
  }
}
