import { CorruptError, MissingError, type OidexError } from "../../errors.js";
import { TREE } from "../../formats/ids/oid.js";
import { MalformedTree, TreePair } from "../../formats/objects/tree-pair.js";
import { baseCache, borrowedUntil, isStillThere, type Unpacked } from "../../objects/packs/base-cache.js";
import type { Stores } from "../../revision/stores.js";
import { hasPromisorRemote } from "../../setup/promisors.js";

/** Git's default for `core.maxTreeDepth`. It also ends a cycle, which a replace ref can make. */
const MAX_DEPTH = 2048;

/** A tree that a commit or another tree names is not in the repository. */
export class AbsentTreeError extends MissingError {
  constructor(
    oid: string,
    readonly isPromised: boolean,
  ) {
    const cause = isPromised ? ": it is absent from this partial clone, and oidex never fetches" : "";
    super(oid, `unable to read tree (${oid})${cause}`);
  }
}

function absentTree(stores: Stores, oid: string): OidexError {
  const isPartial = hasPromisorRemote(stores.settings().config, stores.location.format, undefined);
  return stores.objects.store.packSet().damage ?? new AbsentTreeError(oid, isPartial);
}

/** The bytes last only until the next object is read. `depth` counts the trees above this one. */
export function borrowTree(stores: Stores, oid: string, depth: number): Unpacked {
  const { objects } = stores;
  if (depth > MAX_DEPTH) throw new CorruptError(objects.store.fileOf(oid), "", "exceeded maximum allowed tree depth");
  const tree = objects.store.borrow(objects.replaced(oid));
  if (!tree) throw absentTree(stores, oid);
  if (tree.type !== TREE) throw new CorruptError(objects.store.fileOf(oid), "", `unable to read tree (${oid})`);
  return tree;
}

export function copyOf(tree: Unpacked): Unpacked {
  const bytes = Buffer.from(tree.bytes.subarray(tree.at, tree.at + tree.size));
  return { bytes, at: 0, size: tree.size, type: tree.type };
}

/** Words what a cursor threw in the tree `oid`. Any other error comes back as it is. */
export function blamed({ objects }: Stores, error: unknown, oid: string): unknown {
  if (!(error instanceof MalformedTree)) return error;
  const file = objects.store.fileOf(objects.replaced(oid));
  return new CorruptError(file, "", `${error.message}: ${oid} in ${file}`);
}

/** Calls `visit` at each entry in which two trees differ. It must read no object, since their bytes are borrowed. */
export function compareTrees(
  stores: Stores,
  beforeId: string,
  afterId: string,
  depth: number,
  visit: (pair: TreePair) => void,
): void {
  // Walks go back in time, as chains of deltas do, so the newer tree is the likelier base of the other.
  let after = borrowTree(stores, afterId, depth);
  const until = borrowedUntil(after);
  let before = borrowTree(stores, beforeId, depth);
  if (!isStillThere(after, until)) {
    before = copyOf(before);
    after = borrowTree(stores, afterId, depth);
  }
  const areInRing = until < Infinity && borrowedUntil(before) < Infinity && before.bytes === after.bytes;
  const pair = new TreePair(stores.objects.hash.bytes);
  pair.open(before, after, areInRing ? baseCache().kernel?.sameEntries : undefined);
  try {
    while (pair.next()) visit(pair);
  } catch (error) {
    throw blamed(stores, error, error instanceof MalformedTree && error.cursor === pair.before ? beforeId : afterId);
  }
}
