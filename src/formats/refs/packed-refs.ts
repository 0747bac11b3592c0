import { CorruptError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { type ByteString, compareBytes, toBuffer } from "../../text.js";
import { type Hash, isFullId } from "../ids/oid.js";
import type { RefRecord, RefValue } from "./ref.js";

const NEWLINE = 10;
/** A search costs about as much as putting this much of the file in a table. */
const BYTES_FOR_A_LOOKUP = 1024;
const CARET = 94;
const HEADER = "# pack-refs with:";

/**
 * The packed-refs file.
 *
 *   # pack-refs with: <trait>...        optional
 *   <id> <name>                         for each ref
 *   ^<id>                               after a ref to a tag: what lies beneath it
 *
 * With the trait `sorted` it is searched in place. Otherwise a sorted copy is made first.
 */
export class PackedRefs {
  private start = 0;
  private lookups = 0;
  private all: RefRecord[] | undefined = undefined;
  private byName: Map<ByteString, RefValue> | undefined = undefined;
  /** With this trait, a ref with no `^` line is known not to be a tag. */
  private readonly isFullyPeeled: boolean;

  constructor(
    private bytes: Buffer,
    private readonly hash: Hash,
    private readonly path: ByteString,
  ) {
    if (bytes.length > 0 && bytes[bytes.length - 1] !== NEWLINE) {
      throw this.damaged("unterminated", bytes.lastIndexOf(NEWLINE) + 1);
    }
    const header = bytes.length > 0 && bytes[0] === 35 ? this.line(0) : undefined;
    if (header !== undefined && !header.startsWith(HEADER)) throw this.damaged("unexpected", 0);
    const traits = header?.split(" ") ?? [];
    this.start = header === undefined ? 0 : header.length + 1;
    this.isFullyPeeled = traits.includes("fully-peeled");
    if (!traits.includes("sorted")) this.sort();
  }

  /** Every ref, once enough have been looked up to repay that. Each call counts as one more. */
  allIfRepaid(): RefRecord[] | undefined {
    if (++this.lookups === Math.ceil(this.bytes.length / BYTES_FOR_A_LOOKUP)) this.all = this.parseAll();
    return this.all;
  }

  get(name: ByteString): RefValue | undefined {
    const all = this.allIfRepaid();
    this.byName ??= all && new Map(all);
    if (this.byName) return this.byName.get(name);
    const [record] = this.from(name);
    return record?.[0] === name ? record[1] : undefined;
  }

  /** The refs from the first whose name is not below `key`, in order. Finding it is a binary search. */
  *from(key: ByteString): Generator<RefRecord> {
    const { bytes, hash } = this;
    for (let at = this.seek(key); at < bytes.length; ) {
      const line = this.line(at);
      const oid = line.slice(0, hash.digits).toLowerCase();
      if (!isFullId(oid, hash) || !" \t".includes(line[hash.digits]) || line.length < hash.digits + 2) {
        throw this.damaged("unexpected", at);
      }
      at += line.length + 1;
      let peeled = this.isFullyPeeled ? oid : undefined;
      if (at < bytes.length && bytes[at] === CARET) {
        peeled = this.line(at + 1).toLowerCase();
        if (!isFullId(peeled, hash)) throw this.damaged("unexpected", at);
        at += hash.digits + 2;
      }
      yield [line.slice(hash.digits + 1), { kind: "id", oid, peeled }];
    }
  }

  /** Undefined if a line is amiss or out of order, since only a search then fails as a search would. */
  private parseAll(): RefRecord[] | undefined {
    if (this.bytes.length > LIMITS["text size"]) return undefined;
    const text = this.bytes.toString("latin1");
    const id = `([0-9a-f]{${this.hash.digits}})`;
    const lines = new RegExp(`${id} (.+)\\n(?:\\^${id}\\n)?`, "y");
    const records: RefRecord[] = [];
    lines.lastIndex = this.start;
    for (let previous = ""; lines.lastIndex < text.length; ) {
      const match = lines.exec(text);
      if (!match || match[2] <= previous) return undefined;
      previous = match[2];
      records.push([
        previous,
        { kind: "id", oid: match[1], peeled: match[3] ?? (this.isFullyPeeled ? match[1] : undefined) },
      ]);
    }
    return records;
  }

  private seek(key: ByteString): number {
    const { bytes } = this;
    let low = this.start;
    let high = bytes.length;
    while (low < high) {
      let record = Math.floor((low + high) / 2);
      while (record > low && (bytes[record - 1] !== NEWLINE || bytes[record] === CARET)) record--;
      if (this.line(record).slice(this.hash.digits + 1) < key) low = this.recordEnd(record);
      else high = record;
    }
    return low;
  }

  private recordEnd(record: number): number {
    const end = this.bytes.indexOf(NEWLINE, record) + 1;
    return this.bytes[end] === CARET ? this.bytes.indexOf(NEWLINE, end) + 1 : end;
  }

  private sort(): void {
    const records: ByteString[] = [];
    for (let at = this.start; at < this.bytes.length; at += records[records.length - 1].length) {
      if (this.line(at).length < this.hash.digits + 2) throw this.damaged("unexpected", at);
      records.push(this.bytes.toString("latin1", at, this.recordEnd(at)));
    }
    const nameAt = this.hash.digits + 1;
    this.bytes = toBuffer(records.sort((a, b) => compareBytes(a.slice(nameAt), b.slice(nameAt))).join(""));
    this.start = 0;
  }

  private line(at: number): ByteString {
    const end = this.bytes.indexOf(NEWLINE, at);
    return this.bytes.toString("latin1", at, end < 0 ? this.bytes.length : end);
  }

  private damaged(kind: string, at: number): CorruptError {
    return new CorruptError(this.path, "", `${kind} line in ${this.path}: ${this.line(at).slice(0, 80)}`);
  }
}
