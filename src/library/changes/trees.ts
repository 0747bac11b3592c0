import type { Change } from "../../changes/change.js";
import { changeOf } from "../../changes/change.js";
import { IgnoredSubmodules } from "../../changes/ignored-submodules.js";
import { parsePathspecs, plainPathspec } from "../../changes/pathspec.js";
import { Scope } from "../../changes/scope.js";
import { diffTrees } from "../../changes/trees/diff.js";
import { listTree } from "../../changes/trees/list.js";
import { treeOfPlainName } from "../../changes/trees/plain-name.js";
import { MissingError } from "../../errors.js";
import { MODE_GITLINK, MODE_TREE } from "../../formats/objects/tree.js";
import { parseRevision } from "../../revision/parse.js";
import type { Stores } from "../../revision/stores.js";
import { pathFromTop } from "../../revision/tree-path.js";
import { type ByteString, toText } from "../../text.js";
import { lookupName, orThrow } from "../names/single.js";
import type { TreeEntry } from "./types.js";

let everything: Scope | undefined;

function scopeOf(stores: Stores, paths: ByteString[] | undefined): Scope {
  everything ??= Scope.of([]);
  return paths === undefined ? everything : Scope.of(parsePathspecs(stores, paths));
}

/** A name such as `HEAD:src` or `HEAD^{tree}` leads nowhere if a tree on its way is absent. This throws the error that says so. */
function requireTreesOf(stores: Stores, name: ByteString): void {
  const { otherwise } = parseRevision(name);
  const start = otherwise?.kind === "path" ? otherwise.of.text : name;
  const found = lookupName(stores, start.replace(/\^\{tree\}$/, ""), { hint: "treeish" });
  const root = found.status === "found" ? stores.objects.rootOf(found.oid) : undefined;
  if (root === undefined) return;
  const { location } = stores;
  const path = otherwise?.kind === "path" ? pathFromTop(location, location.prefix, otherwise.path, name) : "";
  listTree(stores, root, Scope.of([plainPathspec(path)]), {
    entry() {},
    tree: (_path, _oid, part, scope) => scope.spellsPast(part),
  });
}

/** The tree that a tree, a commit or a tag of either stands for. It may be absent. */
function treeNamed(stores: Stores, name: ByteString): string {
  const plain = treeOfPlainName(stores, name);
  if (plain !== undefined) return plain;
  const found = lookupName(stores, name, { hint: "treeish" });
  if (found.status === "missing") requireTreesOf(stores, name);
  const { oid, mode } = orThrow(name, found);
  if (mode === MODE_TREE) return oid;
  const root = stores.objects.rootOf(oid);
  if (root === undefined) throw new MissingError(name, `not a tree object: ${name}`);
  return root;
}

export function treeEntries(
  stores: Stores,
  name: ByteString,
  paths: ByteString[] | undefined,
  isRecursive: boolean,
): TreeEntry[] {
  const entries: TreeEntry[] = [];
  listTree(stores, treeNamed(stores, name), scopeOf(stores, paths), {
    isRecursive,
    wantsText: true,
    entry(path, mode, oid) {
      entries.push({ path, mode, type: mode === MODE_GITLINK ? "commit" : "blob", oid });
    },
    tree(path, oid, part, scope) {
      if (isRecursive || scope.spellsPast(part) || !scope.takes(part, MODE_TREE)) return true;
      // An exclusion that ends in a slash leaves the tree's own name selected, and nothing in it.
      if (!scope.excludesAllIn(part)) entries.push({ path: toText(path), mode: MODE_TREE, type: "tree", oid });
      return false;
    },
  });
  return entries;
}

export function changesBetween(
  stores: Stores,
  from: ByteString,
  to: ByteString,
  paths: ByteString[] | undefined,
): Change[] {
  const changes: Change[] = [];
  const pair = { before: treeNamed(stores, from), after: treeNamed(stores, to), path: "", depth: 0 };
  const ignored = new IgnoredSubmodules(stores);
  diffTrees(stores, pair, scopeOf(stores, paths), (path, afterMode, afterId, beforeMode, beforeId) => {
    if (!ignored.hides(path, beforeMode, afterMode))
      changes.push(changeOf(path, afterMode, afterId, beforeMode, beforeId));
  });
  return changes;
}
