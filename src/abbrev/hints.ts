import { BLOB, COMMIT, TREE } from "../formats/ids/oid.js";
import type { Hint } from "../types.js";

/** Whether a tag counts as the object beneath it. */
export function looksThroughTags(hint: Hint): boolean {
  return hint === "committish" || hint === "treeish";
}

/** `type` is that of the object beneath any tags if the hint looks through them. */
export function typeFits(hint: Hint, type: number): boolean {
  if (hint === "blob") return type === BLOB;
  if (hint === "tree") return type === TREE;
  return type === COMMIT || (hint === "treeish" && type === TREE);
}
