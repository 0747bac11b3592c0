import { CorruptError, expected } from "../../errors.js";
import { type ByteString, compareBytes, toBuffer } from "../../text.js";
import { type Hash, isFullId } from "../ids/oid.js";
import { type RefRecord, seekRecord } from "./ref.js";

const NEWLINE = 10;
const SPACE = 32;
const CARET = 94;
const HEADER = "# pack-refs with:";
/** Runs start short, since many a prefix has a single ref, whose name keeps the whole run alive. */
const FIRST_RUN_BYTES = 2 ** 8;
const RUN_BYTES = 2 ** 14;
/** A search costs about as much as reading so many bytes of records. The first few are not worth sparing. */
const BYTES_FOR_A_SEARCH = 128;
const FREE_SEARCHES = 64;
/** Reading a larger file whole would take much memory. */
const MOST_BYTES_READ_WHOLE = 2 ** 24;
/** It is read so much at a time, between searches, so that no one call holds up the thread. */
const BYTES_BETWEEN_SEARCHES = 2 ** 12;
/** A record is known to be whole only when the start of the next one follows. */
const PLAIN_RECORD: Record<Hash["name"], RegExp> = {
  sha1: /([0-9a-f]{40}) ([^\n]+)\n(?:\^([0-9a-f]{40})\n)?(?=[^^])/y,
  sha256: /([0-9a-f]{64}) ([^\n]+)\n(?:\^([0-9a-f]{64})\n)?(?=[^^])/y,
};

/**
 * The packed-refs file.
 *
 *   # pack-refs with: <trait>...        optional
 *   <id> <name>                         for each ref
 *   ^<id>                               after a ref to a tag: what lies beneath it
 *
 * With the trait `sorted` it is searched in place. Otherwise a sorted copy is made first. After enough searches to
 * repay that, it is read whole.
 */
export class PackedRefs {
  private start = 0;
  /** Where the refs under each folder that has been asked about start and end. */
  private readonly ranges = new Map<ByteString, [start: number, end: number]>();
  /** With this trait, a ref with no `^` line is known not to be a tag. */
  private readonly isFullyPeeled: boolean;
  private searches = 0;
  /** The refs before `readUpTo`. Undefined for a file that has to be searched. */
  private records: RefRecord[] | undefined;
  private readUpTo: number;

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
    this.records = bytes.length > MOST_BYTES_READ_WHOLE ? undefined : [];
    this.readUpTo = this.start;
  }

  /** Every ref, once all have been read. Each call reads on, if that is repaid by the searches so far and the `coming` ones. */
  all(coming: number): RefRecord[] | undefined {
    const { length } = this.bytes;
    if (this.readUpTo < length && (this.searches + coming - FREE_SEARCHES) * BYTES_FOR_A_SEARCH > length) this.readOn();
    return this.readUpTo < length ? undefined : this.records;
  }

  /** The ref named `folder + rest`. Only the folders of the lookup rules are meant, since each one's range is kept. */
  get(folder: ByteString, rest: ByteString): RefRecord | undefined {
    const records = this.all(0);
    if (records) {
      const record = records[seekRecord(records, folder + rest)];
      return record?.[0] === folder + rest ? record : undefined;
    }
    this.searches++;
    const range = this.ranges.get(folder) ?? this.rangeOf(folder);
    const at = this.seek(rest, folder.length, range[0], range[1]);
    if (at < range[1] && this.compare(at, rest, folder.length) === 0) return this.recordAt(at);
    // A malformed line where the ref would be may be the ref.
    if (at < this.bytes.length && this.bytes[at + this.hash.digits] !== SPACE) this.recordAt(at);
    return undefined;
  }

  /** The refs from the first whose name is not below `key`, in order. Finding it is a binary search. */
  *from(key: ByteString): Generator<RefRecord> {
    const { length } = this.bytes;
    for (let at = this.seek(key, 0, this.start, length); at < length; at = this.recordEnd(at)) yield this.recordAt(at);
  }

  /** The refs whose names start so, in order. */
  under(prefix: ByteString): RefRecord[] {
    const { length } = this.bytes;
    const records: RefRecord[] = [];
    const found = this.seek(prefix, 0, this.start, length);
    // A listing of all refs also reads the lines that sort before them, since a malformed one may have been a ref.
    for (let at = this.start; prefix === "refs/" && at < found; at = this.recordEnd(at)) this.recordAt(at);
    for (let at = found, run = FIRST_RUN_BYTES; at < length; run = Math.min(run * 4, RUN_BYTES))
      at = this.readRun(records, at, run, prefix);
    return records;
  }

  /**
   * Adds the record at `at`, and up to `run` bytes of lines after it, which are cut from one string if they are as git
   * writes them. Returns where to go on, which is the end of the file once a name does not start with `prefix`.
   */
  private readRun(records: RefRecord[], at: number, run: number, prefix: ByteString): number {
    const { bytes, isFullyPeeled } = this;
    const plain = PLAIN_RECORD[this.hash.name];
    const first = this.recordAt(at);
    if (!first[0].startsWith(prefix)) return bytes.length;
    records.push(first);
    const start = this.recordEnd(at);
    const text = bytes.toString("latin1", start, Math.min(start + run, bytes.length));
    let end = start;
    plain.lastIndex = 0;
    for (let match = plain.exec(text); match?.[2].startsWith(prefix); match = plain.exec(text)) {
      const oid = match[1];
      records.push([match[2], { kind: "id", oid, peeled: match[3] ?? (isFullyPeeled ? oid : undefined) }]);
      end = start + plain.lastIndex;
    }
    return end;
  }

  /** It gives up if the file is damaged or out of order, since only a search that comes to that place should mind it. */
  private readOn(): void {
    const { records } = this;
    if (!records) return;
    const known = Math.max(1, records.length);
    try {
      this.readUpTo = this.readRun(records, this.readUpTo, BYTES_BETWEEN_SEARCHES, "");
      for (let at = known; at < records.length; at++)
        if (records[at - 1][0] >= records[at][0]) this.records = undefined;
    } catch (error) {
      expected(error);
      this.records = undefined;
    }
  }

  private rangeOf(folder: ByteString): [number, number] {
    const { start, bytes } = this;
    const range: [number, number] = [
      this.seek(folder, 0, start, bytes.length),
      this.seek(`${folder}\u0100`, 0, start, bytes.length),
    ];
    this.ranges.set(folder, range);
    return range;
  }

  private recordAt(at: number): RefRecord {
    const { bytes, hash } = this;
    const line = this.line(at);
    const oid = line.slice(0, hash.digits).toLowerCase();
    if (!isFullId(oid, hash) || !" \t".includes(line[hash.digits]) || line.length < hash.digits + 2)
      throw this.damaged("unexpected", at);
    const next = at + line.length + 1;
    const hasPeeled = next < bytes.length && bytes[next] === CARET;
    const peeled = hasPeeled ? this.line(next + 1).toLowerCase() : this.isFullyPeeled ? oid : undefined;
    if (hasPeeled && !isFullId(peeled as string, hash)) throw this.damaged("unexpected", next);
    return [line.slice(hash.digits + 1), { kind: "id", oid, peeled }];
  }

  /** The order of a record's name, less its first `skip` bytes, against `key`. */
  private compare(record: number, key: ByteString, skip: number): number {
    const { bytes } = this;
    const name = record + this.hash.digits + 1 + skip;
    for (let index = 0; name + index < bytes.length; index++) {
      const byte = bytes[name + index];
      if (index === key.length) return byte === NEWLINE ? 0 : 1;
      if (byte !== key.charCodeAt(index)) return byte === NEWLINE ? -1 : byte - key.charCodeAt(index);
    }
    return -1;
  }

  /** The first record from `start` up to `end` that is not below `key`. It makes no string. */
  private seek(key: ByteString, skip: number, start: number, end: number): number {
    const { bytes } = this;
    let low = start;
    for (let high = end; low < high; ) {
      let record = low + ((high - low) >>> 1);
      let next = record + 1;
      while (record > low && (bytes[record - 1] !== NEWLINE || bytes[record] === CARET)) record--;
      if (this.compare(record, key, skip) >= 0) high = record;
      else {
        while (next < high && (bytes[next - 1] !== NEWLINE || bytes[next] === CARET)) next++;
        low = next;
      }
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
