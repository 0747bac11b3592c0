import { CorruptError, MissingError, type OidexError } from "../../errors.js";
import { formatId, TREE } from "../../formats/ids/oid.js";
import { MODE_TREE, problemText, type TreeEntry } from "../../formats/objects/tree.js";
import { MAX_WORDS } from "../../kernel/layout.js";
import { FAULTY_SIDE, IDS, MAX_TREE_DEPTH, PROBLEM } from "../../kernel/trees/layout.js";
import { entryIn } from "../../objects/trees/find.js";
import type { TreeSource } from "../../objects/trees/supply.js";
import { isPartialClone, promisedTreeMessage } from "../../revision/diagnose.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";

/** A tree that a commit or another tree names is not in the repository. */
export class AbsentTreeError extends MissingError {
  constructor(
    oid: string,
    readonly isPromised: boolean,
  ) {
    super(oid, isPromised ? promisedTreeMessage(oid) : `unable to read tree (${oid})`);
  }
}

function absentTree(stores: Stores, oid: string): OidexError {
  return stores.objects.store.packSet().damage ?? new AbsentTreeError(oid, isPartialClone(stores));
}

/** For a listing or a comparison, to which a tree that cannot be read is an error. */
export function requiredTrees(stores: Stores): TreeSource {
  return (oid, depth) => {
    const { objects } = stores;
    if (depth > MAX_TREE_DEPTH)
      throw new CorruptError(objects.store.fileOf(oid), "", "exceeded maximum allowed tree depth");
    const tree = objects.store.borrow(objects.replaced(oid));
    if (!tree) throw absentTree(stores, oid);
    if (tree.type !== TREE) throw new CorruptError(objects.store.fileOf(oid), "", `unable to read tree (${oid})`);
    return tree;
  };
}

/** The entry at a path, if there is one. A tree on the way that cannot be read is an error. */
export function requiredEntryAt(stores: Stores, root: string, path: ByteString): TreeEntry | undefined {
  let entry: TreeEntry | undefined = { mode: MODE_TREE, name: "", oid: root };
  for (const [depth, name] of path.split("/").entries()) {
    if (entry?.mode !== MODE_TREE) return undefined;
    const tree: string = entry.oid;
    entry = entryIn(stores.objects, tree, name);
    if (!entry) requiredTrees(stores)(tree, depth);
  }
  return entry;
}

/** For a comparison that was cut short. `parent` and `end` are the cells of the differences that name its trees and end it. */
export function malformedTree({ objects }: Stores, stack: Int32Array, parent: number, end: number): OidexError {
  const oid = formatId(stack, parent + IDS + stack[end + FAULTY_SIDE] * MAX_WORDS, objects.hash.words);
  return objects.malformed(oid, problemText(stack[end + PROBLEM]));
}
