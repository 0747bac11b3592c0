import { MODE_TREE } from "../../formats/objects/tree.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { Scope } from "../scope.js";
import { compareTrees } from "./read.js";

export interface Version {
  mode: number;
  oid: string;
}

export type DiffVisitor = (path: ByteString, before: Version | undefined, after: Version | undefined) => void;

/** Meets the selected entries, other than trees, in which two trees differ, in the order of `git diff-tree -r`. */
export function diffTrees(
  stores: Stores,
  beforeId: string,
  afterId: string,
  scope: Scope,
  visit: DiffVisitor,
  folder = "",
  depth = 0,
): void {
  // Reading a subtree may write over these trees, so their differences are taken out first.
  const found: {
    name: ByteString;
    before: Version | undefined;
    after: Version | undefined;
    inner: Scope | undefined;
  }[] = [];
  compareTrees(stores, beforeId, afterId, depth, ({ named, beforeMode, afterMode, before, after }) => {
    const name = named.name();
    const isTree = named.mode === MODE_TREE;
    const inner = isTree ? scope.enter(name) : undefined;
    // Each side is matched by its own mode, which matters for a submodule that is named with a slash.
    const isSelected = (mode: number): boolean =>
      mode !== 0 && (isTree ? inner !== undefined : scope.takes(name, mode));
    const older = isSelected(beforeMode) ? { mode: beforeMode, oid: before.oid() } : undefined;
    const newer = isSelected(afterMode) ? { mode: afterMode, oid: after.oid() } : undefined;
    if (older || newer) found.push({ name, before: older, after: newer, inner });
  });
  const { emptyTree } = stores.objects.hash;
  for (const { name, before, after, inner } of found) {
    if (!inner) visit(folder + name, before, after);
    else
      diffTrees(
        stores,
        before?.oid ?? emptyTree,
        after?.oid ?? emptyTree,
        inner,
        visit,
        `${folder}${name}/`,
        depth + 1,
      );
  }
}
