import { MissingError, type OidexError } from "../../errors.js";
import { isPrefix } from "../../formats/ids/oid.js";
import { isPartialClone, whyNotFollowed } from "../../revision/diagnose.js";
import { evaluate } from "../../revision/evaluate.js";
import { type Chain, type Lookup, parseDescription, parseName, parseRevision } from "../../revision/parse.js";
import type { Stores } from "../../revision/stores.js";
import { entryAtPath, pathFromTop } from "../../revision/tree-path.js";
import type { ByteString } from "../../text.js";

function idOf(stores: Stores, text: ByteString): string | undefined {
  const outcome = evaluate(stores, text, { isQuiet: true, returnsTies: true });
  return outcome.status === "found" ? outcome.oid : undefined;
}

/** Whether a path was followed until a tree that is present lacked its next part. */
function isNotInTree({ objects, location }: Stores, treeish: string, path: ByteString): boolean {
  let tree = objects.rootOf(treeish);
  for (const part of pathFromTop(location, location.prefix, path, path).split("/")) {
    if (tree === undefined || !objects.header(tree)) return false;
    tree = entryAtPath(objects, tree, part)?.oid;
    if (tree === undefined) return true;
  }
  return false;
}

/** Whether an absent object could be why a name led nowhere. */
function mayLackObject(stores: Stores, { name, text }: Chain, lookup: Lookup | undefined): boolean {
  if (lookup && lookup.kind !== "path") return lookup.kind === "message";
  try {
    if (idOf(stores, name) === undefined) {
      const short = parseDescription(name)?.prefix ?? name;
      return isPrefix(short, stores.objects.hash);
    }
    const treeish = lookup && idOf(stores, text);
    return !(treeish && isNotInTree(stores, treeish, lookup.path));
  } catch (error) {
    // These tell of a branch with no upstream, a log that is too short, and the like.
    if (error instanceof MissingError) return false;
    throw error;
  }
}

/** The unreadable pack index or ref that could have held the answer to a name which led nowhere. */
export function damageBehind(stores: Stores, name: ByteString): OidexError | undefined {
  const { chain, otherwise } = parseRevision(name);
  const start = otherwise?.kind === "path" ? otherwise.of : chain;
  const { damage } = stores.objects.store.packSet();
  if (damage && mayLackObject(stores, start, otherwise)) return damage;
  const ref = parseName(start.name)?.ref;
  return ref === undefined ? undefined : stores.refs.damageBehind(ref.replace(/^@?$/, "HEAD"));
}

/** For a name such as `HEAD^{tree}` or `HEAD^{tree}:src`: the reason, if a partial clone lacks that tree. */
export function absenceBehind(stores: Stores, name: ByteString): ByteString | undefined {
  if (!name.includes("^{tree}") || !isPartialClone(stores)) return undefined;
  const { chain, otherwise } = parseRevision(name);
  const { text, steps, name: start } = otherwise?.kind === "path" ? otherwise.of : chain;
  const first = steps.findIndex((step) => step.kind === "peel" && step.to === "tree");
  if (first < 0) return undefined;
  const found = evaluate(stores, first === 0 ? start : text.slice(0, steps[first - 1].end), {
    isQuiet: true,
    returnsTies: true,
    hint: "treeish",
  });
  const root = found.status === "found" ? stores.objects.rootOf(found.oid) : undefined;
  return root === undefined ? undefined : whyNotFollowed(stores, root, "");
}
