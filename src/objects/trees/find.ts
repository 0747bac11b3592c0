import { hexAt, TREE } from "../../formats/ids/oid.js";
import { MODE_TREE, problemText, type TreeEntry } from "../../formats/objects/tree.js";
import { kernel } from "../../kernel/host/instance.js";
import { SCRATCH_AT, SCRATCH_BYTES } from "../../kernel/layout.js";
import type { ByteString } from "../../text.js";
import type { ObjectDatabase } from "../database.js";
import { addressOf } from "./place.js";

/** Undefined if the tree has no such entry, is absent, or is no tree. Entries before any damage can still be found. */
export function entryIn(objects: ObjectDatabase, oid: string, name: ByteString): TreeEntry | undefined {
  const tree = objects.store.borrow(objects.replaced(oid));
  if (tree?.type !== TREE) return undefined;
  const { words } = objects.hash;
  const { calls, bytes, scratchAt, idsAt } = kernel();
  // Any name that is within the limit on length fits the scratch.
  const length = bytes.write(name, SCRATCH_AT, SCRATCH_BYTES, "latin1");
  const mode = calls.findEntry(addressOf(tree), tree.size, scratchAt, length, words, idsAt);
  if (mode < 0) throw objects.malformed(oid, problemText(-mode));
  return mode === 0 ? undefined : { mode, name, oid: hexAt(idsAt, 1, words) };
}

/** `path` is not empty. It may end in a slash if it names a tree. */
export function entryAt(objects: ObjectDatabase, root: string, path: ByteString): TreeEntry | undefined {
  let tree = root;
  for (let start = 0; ; ) {
    const slash = path.indexOf("/", start);
    const entry = entryIn(objects, tree, path.slice(start, slash < 0 ? path.length : slash));
    if (!entry || slash < 0) return entry;
    if (entry.mode !== MODE_TREE) return undefined;
    start = slash + 1;
    if (start === path.length) return entry;
    tree = entry.oid;
  }
}
