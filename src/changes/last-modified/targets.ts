import { OidexError } from "../../errors.js";
import { MODE_GITLINK, MODE_TREE } from "../../formats/objects/tree.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import { IgnoredSubmodules } from "../ignored-submodules.js";
import { hasWildcard, type Pathspec } from "../pathspec.js";
import { Scope } from "../scope.js";
import { listTree } from "../trees/list.js";
import type { Target } from "./walk.js";

export interface Selection {
  pathspecs: Pathspec[];
  /** How many levels to go down beneath each pathspec. */
  maxDepth: number;
  /** Also selects the trees that are entered. */
  showsTrees: boolean;
}

function isAtOrBeneath(path: ByteString, folder: ByteString): boolean {
  return path === folder || path.startsWith(`${folder}/`);
}

/** The last pathspec that lies on the tree's way, or that the tree lies on the way of, decides. */
function isEntered(path: ByteString, { pathspecs, maxDepth }: Selection): boolean {
  if (maxDepth === Infinity) return true;
  const last = pathspecs.findLast(({ text }) => isAtOrBeneath(path, text) || isAtOrBeneath(text, path));
  if (!last && pathspecs.length > 0) return false;
  const { length } = last?.text ?? "";
  return length > path.length || path.slice(length).split("/").length <= maxDepth;
}

/** The entries of a tree that `git last-modified` reports on, in the order of a listing. */
export function selectTargets(stores: Stores, root: string, selection: Selection): (Target & { oid: string })[] {
  if (selection.maxDepth < Infinity && selection.pathspecs.some(hasWildcard))
    throw new OidexError("bad-argument", "max-depth cannot be used with wildcard pathspecs");
  const targets: (Target & { oid: string })[] = [];
  const ignored = new IgnoredSubmodules(stores);
  listTree(stores, root, Scope.of(selection.pathspecs), {
    isRecursive: selection.maxDepth === Infinity,
    showsTrees: selection.showsTrees,
    entry(path, mode, oid) {
      if (mode !== MODE_GITLINK || !ignored.hides(toText(path), 0, mode))
        targets.push({ path, oid, isTree: mode === MODE_TREE });
    },
    tree(path, oid, name, scope) {
      if (!scope.passes(name)) return false;
      const goesIn = isEntered(path, selection);
      if (selection.showsTrees || !goesIn) targets.push({ path, oid, isTree: true });
      return goesIn;
    },
  });
  return targets;
}
