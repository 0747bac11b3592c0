import { parsePathspecs, plainPathspec } from "../../changes/pathspec.js";
import { Scope } from "../../changes/scope.js";
import { diffTrees, type Version } from "../../changes/trees/diff.js";
import { listTree } from "../../changes/trees/list.js";
import { RootFinder } from "../../changes/trees/root-finder.js";
import { MissingError } from "../../errors.js";
import { MODE_GITLINK, MODE_TREE } from "../../formats/objects/tree.js";
import { parseRevision } from "../../revision/parse.js";
import type { Stores } from "../../revision/stores.js";
import { pathFromTop } from "../../revision/tree-path.js";
import type { Session } from "../../session.js";
import { type ByteString, toText } from "../../text.js";
import type { Change, PathOptions, TreeEntry, TreeOptions } from "../api/changes.js";
import { namesOf } from "../arguments.js";
import { lookupName, orThrow } from "../names/single.js";

const FILE_TYPE = 0o170000;

let everything: Scope | undefined;

function scopeOf(stores: Stores, { paths }: PathOptions): Scope {
  everything ??= Scope.of([]);
  return paths === undefined ? everything : Scope.of(parsePathspecs(stores, namesOf(paths)));
}

/** A name such as `HEAD:src` or `HEAD^{tree}` leads nowhere if a tree on its way is absent. This throws the error that says so. */
function requireTreesOf(stores: Stores, name: ByteString): void {
  const { otherwise } = parseRevision(name);
  const start = otherwise?.kind === "path" ? otherwise.of.text : name;
  const found = lookupName(stores, start.replace(/\^\{tree\}$/, ""), { hint: "treeish", clues: undefined });
  const root = found.status === "found" ? stores.objects.rootOf(found.oid) : undefined;
  if (root === undefined) return;
  const { location } = stores;
  const path = otherwise?.kind === "path" ? pathFromTop(location, location.prefix, otherwise.path, name) : "";
  listTree(stores, root, Scope.of([plainPathspec(path)]), {
    leaf() {},
    tree: (_path, _oid, part, scope) => scope.spellsPast(part),
  });
}

/** The tree that a tree, a commit or a tag of either stands for. It may be absent. */
function treeNamed(stores: Session, name: ByteString): string {
  const plain = RootFinder.of(stores).treeOf(name);
  if (plain !== undefined) return plain;
  const found = lookupName(stores, name, { hint: "treeish", clues: undefined });
  if (found.status === "missing") requireTreesOf(stores, name);
  const { oid, mode } = orThrow(name, found);
  if (mode === MODE_TREE) return oid;
  const root = stores.objects.rootOf(oid);
  if (root === undefined) throw new MissingError(name, `not a tree object: ${name}`);
  return root;
}

export function treeEntries(stores: Session, name: ByteString, options: TreeOptions): TreeEntry[] {
  const entries: TreeEntry[] = [];
  listTree(stores, treeNamed(stores, name), scopeOf(stores, options), {
    leaf(path, mode, oid) {
      entries.push({ path: toText(path), mode, type: mode === MODE_GITLINK ? "commit" : "blob", oid });
    },
    tree(path, oid, part, scope) {
      if (options.recursive || scope.spellsPast(part) || !scope.takes(part, MODE_TREE)) return true;
      // An exclusion that ends in a slash leaves the tree's own name selected, and nothing in it.
      if (!scope.excludesAllIn(part)) entries.push({ path: toText(path), mode: MODE_TREE, type: "tree", oid });
      return false;
    },
  });
  return entries;
}

function changeOf(path: string, before: Version | undefined, after: Version | undefined): Change {
  if (!before) return { status: "A", path, after: after as Version };
  if (!after) return { status: "D", path, before };
  return { status: (before.mode ^ after.mode) & FILE_TYPE ? "T" : "M", path, before, after };
}

export function changesBetween(stores: Session, from: ByteString, to: ByteString, options: PathOptions): Change[] {
  const changes: Change[] = [];
  diffTrees(stores, treeNamed(stores, from), treeNamed(stores, to), scopeOf(stores, options), (path, before, after) => {
    changes.push(changeOf(toText(path), before, after));
  });
  return changes;
}
