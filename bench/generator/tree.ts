import { copyDocument, type Document, emptyDocument, type Splice } from "./document.js";
import type { ObjectStore } from "./object-store.js";
import { ID_SIZE } from "./pack-index.js";

/** A key is a file's name, or a directory's name and a slash, which is the order git keeps entries in. */
export interface TreeEntry {
  key: string;
  id: Buffer;
}

export interface Tree {
  document: Document;
  /** Sorted. */
  keys: string[];
}

export function emptyTree(): Tree {
  return { document: emptyDocument(), keys: [] };
}

export function copyTree({ document, keys }: Tree): Tree {
  return { document: copyDocument(document), keys: [...keys] };
}

/** Adds or replaces entries with distinct keys, stores the tree, and returns its id. */
export function reviseTree(store: ObjectStore, tree: Tree, entries: readonly TreeEntry[]): Buffer {
  const { keys } = tree;
  const splices: Splice[] = [];
  let position = 0;
  let at = 0;
  for (const { key, id } of entries.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
    for (; position < keys.length && keys[position] < key; position++) at += entrySize(keys[position]);
    if (keys[position] === key) {
      splices.push({ at: at + entrySize(key) - ID_SIZE, remove: ID_SIZE, insert: id });
    } else {
      splices.push({ at, remove: 0, insert: encodeEntry(key, id) });
      keys.splice(position++, 0, key);
    }
  }
  return store.revise("tree", tree.document, splices);
}

/** An entry is: mode, space, name, NUL, id. */
function encodeEntry(key: string, id: Buffer): Buffer {
  const label = key.endsWith("/") ? `40000 ${key.slice(0, -1)}\0` : `100644 ${key}\0`;
  return Buffer.concat([Buffer.from(label, "latin1"), id]);
}

function entrySize(key: string): number {
  return key.length + (key[key.length - 1] === "/" ? "40000 " : "100644 \0").length + ID_SIZE;
}
