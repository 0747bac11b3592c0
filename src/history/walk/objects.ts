import { CorruptError, MissingError } from "../../errors.js";
import { IdIndex } from "../../formats/ids/id-index.js";
import { BLOB, dataView, formatId, MAX_WORDS, parseId, TREE } from "../../formats/ids/oid.js";
import type { TreeEntry } from "../../formats/objects/tree.js";
import { MODE_GITLINK, MODE_TREE, TreeIndex } from "../../formats/objects/tree.js";
import type { ObjectDatabase } from "../../objects/database.js";
import type { ByteString } from "../../text.js";
import { PackedFinder } from "../table/reader.js";

/** Git's default for `core.maxTreeDepth`. */
const MAX_DEPTH = 2048;

const id = new Int32Array(MAX_WORDS);

/** Meets each tree and blob beneath some roots once, depth first and in the trees' order, as `rev-list --objects` does. */
export class ObjectWalk {
  private readonly seen: IdIndex;
  private readonly packed: PackedFinder;

  constructor(private readonly objects: ObjectDatabase) {
    this.seen = new IdIndex(objects.hash.words);
    this.packed = new PackedFinder(objects.store.packSet().sources);
  }

  /** Has an object and all beneath it count as met. What is absent is passed over. */
  exclude(oid: string, type: number): void {
    this.add(oid, type, "", undefined);
  }

  add(oid: string, type: number, path: ByteString, visit: ((oid: string, path: ByteString) => void) | undefined): void {
    parseId(oid, id, 0, this.seen.words);
    if (this.seen.count === this.seen.add(id, 0)) this.enter(type, path, visit, 0);
  }

  /** For the object in `id`, which has not been met before. */
  private enter(
    type: number,
    path: ByteString,
    visit: ((oid: string, path: ByteString) => void) | undefined,
    depth: number,
  ): void {
    const { objects, seen } = this;
    const { words, bytes: idBytes } = objects.hash;
    if (type !== TREE && !visit) return;
    const oid = formatId(id, 0, words);
    if (type === BLOB && !this.packed.find(id, 0) && !objects.store.has(oid))
      throw new MissingError(oid, `missing blob object '${oid}'`);
    if (type !== TREE) {
      visit?.(oid, path);
      return;
    }
    if (depth > MAX_DEPTH) throw new CorruptError(objects.store.fileOf(oid), "", "exceeded maximum allowed tree depth");

    const tree = objects.store.borrow(objects.replaced(oid));
    if (tree?.type !== TREE && !visit) return;
    if (tree?.type !== TREE) throw new MissingError(oid, `bad tree object ${oid}`);
    visit?.(oid, path);
    const index = new TreeIndex(tree, idBytes);
    const view = dataView(tree.bytes);
    // Reading a subtree may write over these bytes, so the entries that are new are taken out first.
    const fresh: TreeEntry[] = [];
    for (let place = 0; place < index.count; place++) {
      const at = tree.at + index.idAt(place);
      for (let word = 0; word < words; word++) id[word] = view.getInt32(at + word * 4);
      if (seen.find(id, 0) < 0) fresh.push(index.entry(tree, place));
    }
    for (const entry of fresh) {
      parseId(entry.oid, id, 0, words);
      if (entry.mode === MODE_GITLINK || seen.count !== seen.add(id, 0)) continue;
      this.enter(
        entry.mode === MODE_TREE ? TREE : BLOB,
        path === "" ? entry.name : `${path}/${entry.name}`,
        visit,
        depth + 1,
      );
    }
    if (index.problem) throw new CorruptError(objects.store.fileOf(oid), "", index.problem);
  }
}
