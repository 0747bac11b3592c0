import { CorruptError, MissingError, type Report } from "../../errors.js";
import { IdIndex } from "../../formats/ids/id-index.js";
import { BLOB, formatId, MAX_WORDS, parseId, TREE, typeName } from "../../formats/ids/oid.js";
import { MODE_GITLINK, MODE_TREE } from "../../formats/objects/tree.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { type EntryFilter, readEntries } from "../../objects/trees/entries.js";
import { grown } from "../../platform/memory/large-memory.js";
import type { ByteString } from "../../text.js";

/** Git's default for `core.maxTreeDepth`. */
const MAX_DEPTH = 2048;
/** Beside an object's type: it has been visited, or excluded. */
const MET = 8;

const id = new Int32Array(MAX_WORDS);

/** Meets each tree and blob beneath some roots once, depth first and in the trees' order, as `rev-list --objects` does. */
export class ObjectWalk {
  private readonly seen: IdIndex;
  /** By the numbers of `seen`: the type with which each object was first named, and MET. */
  private marks: Uint8Array = new Uint8Array(256);

  constructor(
    private readonly objects: ObjectDatabase,
    private readonly report?: Report,
  ) {
    this.seen = new IdIndex(objects.hash.words);
  }

  /** Notes that something names an object as having this type. False, after git's message, if it is known by another. */
  declare(oid: string, type: number): boolean {
    parseId(oid, id, 0, this.seen.words);
    return this.numberAs(type) >= 0;
  }

  /** Has an object and all beneath it count as met. What is absent is passed over. */
  exclude(oid: string, type: number): void {
    this.add(oid, type, "", undefined);
  }

  add(oid: string, type: number, path: ByteString, visit: ((oid: string, path: ByteString) => void) | undefined): void {
    parseId(oid, id, 0, this.seen.words);
    if (this.meet(this.numberAs(type))) this.enter(type, path, visit, 0);
  }

  /** The number of the object in `id`, or -1 if it is known by another type. */
  private numberAs(type: number): number {
    const number = this.seen.add(id, 0);
    if (number >= this.marks.length) this.marks = grown(this.marks, number * 2);
    this.marks[number] ||= type;
    const known = this.marks[number] & ~MET;
    if (known === type) return number;
    this.report?.(
      "error",
      `object ${formatId(id, 0, this.seen.words)} is a ${typeName(known)}, not a ${typeName(type)}`,
    );
    return -1;
  }

  /** False if there is no such object, or it has been met before. */
  private meet(number: number): boolean {
    if (number < 0 || this.marks[number] & MET) return false;
    this.marks[number] |= MET;
    return true;
  }

  /** For the object in `id`, which has not been met before. */
  private enter(
    type: number,
    path: ByteString,
    visit: ((oid: string, path: ByteString) => void) | undefined,
    depth: number,
  ): void {
    const { objects } = this;
    const { words } = objects.hash;
    if (type !== TREE && !visit) return;
    const oid = formatId(id, 0, words);
    if (type === BLOB && !objects.store.has(oid)) throw new MissingError(oid, `missing blob object '${oid}'`);
    if (type !== TREE) {
      visit?.(oid, path);
      return;
    }
    if (depth > MAX_DEPTH) throw new CorruptError(objects.store.fileOf(oid), "", "exceeded maximum allowed tree depth");

    const tree = objects.store.borrow(objects.replaced(oid));
    if (tree && tree.type !== TREE) this.report?.("error", `Object ${oid} not a tree`);
    if (tree?.type !== TREE && !visit) return;
    if (tree?.type !== TREE) throw new MissingError(oid, `bad tree object ${oid}`);
    visit?.(oid, path);
    // Reading a subtree may write over these bytes, so the entries that are new are taken out first.
    const { entries: fresh, problem: damage } = readEntries(tree, words, this.isFresh);
    for (const entry of fresh) {
      const inner = entry.mode === MODE_TREE ? TREE : BLOB;
      parseId(entry.oid, id, 0, words);
      const number = this.numberAs(inner);
      if (number < 0 && visit) {
        const problem = `entry '${entry.name}' in tree ${oid} has ${typeName(inner)} mode, but is not a ${typeName(inner)}`;
        throw new CorruptError(objects.store.fileOf(oid), "", problem);
      }
      if (this.meet(number)) this.enter(inner, path === "" ? entry.name : `${path}/${entry.name}`, visit, depth + 1);
    }
    if (damage) throw new CorruptError(objects.store.fileOf(oid), "", damage);
  }

  private readonly isFresh: EntryFilter = (mode, ids, at) => {
    if (mode === MODE_GITLINK) return false;
    const number = this.seen.find(ids, at);
    return number < 0 || this.marks[number] !== ((mode === MODE_TREE ? TREE : BLOB) | MET);
  };
}
