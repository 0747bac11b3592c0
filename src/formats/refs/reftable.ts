import { CorruptError } from "../../errors.js";
import type { ByteString } from "../../text.js";
import { Cursor } from "../cursor.js";
import { couldInflateTo } from "../deflate.js";
import type { Hash } from "../ids/oid.js";
import type { ReflogEntry, RefValue } from "./ref.js";

/** A key and its value. Null is a deletion, which hides the key in older tables. */
export type TableRecord<T> = [key: ByteString, value: T | null];

interface Block {
  /** Offsets in a block count from here. The first block counts from the start of the file header. */
  bytes: Buffer;
  recordsAt: number;
  restartsAt: number;
  restartCount: number;
  next: number;
}

interface Section {
  kind: "r" | "g";
  at: number;
  indexAt: number;
}

/** Inflates a zlib stream into exactly `size` bytes. Returns the stream's length, or less than 0 if it is damaged. */
export type Inflate = (source: Uint8Array, at: number, target: Buffer, to: number, size: number) => number;

type ReadValue<T> = (cursor: Cursor, type: number) => T | null;

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/**
 * One reftable, version 1 or 2.
 *
 *   file:    header | ref blocks | ref index | object blocks and index | log blocks | log index | footer
 *   header:  "REFT", version:8, block size:24, two update indexes:64, hash id:32 (version 2 only)
 *   footer:  header | positions:64 of ref index, objects, object index, logs, log index | CRC-32
 *   block:   kind:8, length:24 | records | restart offsets:24[n], n:16 | zero padding?
 *   record:  varint shared key length | varint(suffix length << 3 | type) | suffix | value
 *
 * A record at a restart offset shares nothing with the key before it. All of a log block after its
 * length is deflated. An index record holds the last key of a block, and that block's position.
 */
export class Reftable {
  private readonly headerLength: number;
  private readonly blockSize: number;
  private readonly footerAt: number;
  private readonly refSection: Section;
  private readonly logSection: Section;

  constructor(
    private readonly bytes: Buffer,
    private readonly hash: Hash,
    private readonly path: ByteString,
    private readonly inflate: Inflate,
  ) {
    const header = new Cursor(bytes, 0, bytes.length, path);
    const magic = header.text(4);
    const version = header.uint(1);
    if (magic !== "REFT" || (version !== 1 && version !== 2))
      throw this.damaged("it is no reftable of a known version");
    this.blockSize = header.uint(3);
    header.skip(16);
    const hashId = version === 1 ? "sha1" : header.text(4);
    if (hashId !== (hash.name === "sha1" ? "sha1" : "s256")) throw this.damaged("it is for another hash algorithm");
    this.headerLength = header.at;
    this.footerAt = bytes.length - this.headerLength - 44;
    if (this.footerAt < this.headerLength) throw this.damaged("the file is too small");

    const footer = new Cursor(bytes, this.footerAt, bytes.length, path);
    const isSameHeader = footer.text(this.headerLength) === bytes.toString("latin1", 0, this.headerLength);
    this.refSection = { kind: "r", at: 0, indexAt: footer.uint(8) };
    footer.skip(16);
    this.logSection = { kind: "g", at: footer.uint(8), indexAt: footer.uint(8) };
    if (!isSameHeader || footer.uint(4) !== crc32(bytes.subarray(this.footerAt, -4))) {
      throw this.damaged("its footer does not match");
    }
  }

  /** The refs from the first whose name is not below `key`, in order. */
  refs(key: ByteString): Generator<TableRecord<RefValue>> {
    return this.scan(this.refSection, key, (cursor, type): RefValue | null => {
      cursor.varint();
      if (type > 3) throw this.damaged(`unknown ref type ${type}`);
      if (type === 0) return null;
      if (type === 3) return { kind: "symbolic", target: cursor.text(cursor.varint()) };
      const oid = cursor.hex(this.hash.bytes);
      return { kind: "id", oid, peeled: type === 2 ? cursor.hex(this.hash.bytes) : undefined };
    });
  }

  /** Likewise for logs. A key is `<name> NUL <inverted update index:64>`, so the newest entry is first. */
  logs(key: ByteString): Generator<TableRecord<ReflogEntry>> {
    return this.scan(this.logSection, key, (cursor, type): ReflogEntry | null => {
      if (type > 1) throw this.damaged(`unknown log type ${type}`);
      if (type === 0) return null;
      const before = cursor.hex(this.hash.bytes);
      const after = cursor.hex(this.hash.bytes);
      cursor.skip(cursor.varint());
      cursor.skip(cursor.varint());
      const seconds = cursor.varint();
      // The specification says minutes, but git stores the zone as it is written: -700 for `-0700`.
      const zone = (cursor.uint(2) << 16) >> 16;
      return { before, after, seconds, zone, message: cursor.text(cursor.varint()) };
    });
  }

  private *scan<T>(section: Section, key: ByteString, readValue: ReadValue<T>): Generator<TableRecord<T>> {
    const start = section.indexAt > 0 ? this.descend(section, key) : section.at;
    for (let block = this.block(start, section.kind); block; block = this.block(block.next, section.kind)) {
      yield* this.records(block, key, readValue);
    }
  }

  /** Follows the index to the block that would hold `key`. The top level may fill several blocks. */
  private descend(section: Section, key: ByteString): number {
    let at = section.indexAt;
    for (let block = this.block(at, "i"), ceiling = at; block; block = this.block(at, "i")) {
      const [first] = this.records(block, key, (cursor) => cursor.varint());
      if (!first) at = block.next;
      else if (first[1] === null || first[1] >= ceiling) throw this.damaged("its index points forward");
      else at = ceiling = first[1];
    }
    if (at === section.indexAt) throw this.damaged("its index is missing");
    return at;
  }

  /** Undefined where the file has no block of that kind at `at`. */
  private block(at: number, kind: string): Block | undefined {
    const skipped = at === 0 ? this.headerLength : 0;
    if (at + skipped >= this.footerAt) return undefined;
    const cursor = new Cursor(this.bytes, at + skipped, this.footerAt, this.path);
    const found = cursor.text(1);
    if (!"riog".includes(found)) throw this.damaged(`unknown block at ${at}`);
    if (found !== kind) return undefined;
    const length = cursor.uint(3);
    const recordsAt = skipped + 4;
    let bytes: Buffer;
    let next = at + length;
    if (kind === "g") {
      if (length < recordsAt || !couldInflateTo(this.footerAt - at, length))
        throw this.damaged(`bad log block at ${at}`);
      bytes = Buffer.alloc(length);
      const used = this.inflate(this.bytes, cursor.at, bytes, recordsAt, length - recordsAt);
      if (used < 0) throw this.damaged(`the log block at ${at} cannot be inflated`);
      next = cursor.at + used;
    } else {
      cursor.skip(length - recordsAt);
      bytes = this.bytes.subarray(at, next);
      if (this.bytes[next] === 0) next = Math.max(next, at + this.blockSize);
    }
    const restartCount = new Cursor(bytes, length - 2, length, this.path).uint(2);
    const restartsAt = length - 2 - restartCount * 3;
    if (restartsAt < recordsAt) throw this.damaged(`the block at ${at} is too small`);
    return { bytes, recordsAt, restartsAt, restartCount, next };
  }

  private *records<T>(block: Block, from: ByteString, readValue: ReadValue<T>): Generator<TableRecord<T>> {
    const cursor = new Cursor(block.bytes, 0, block.restartsAt, this.path);
    let key = "";
    const readKey = (): number => {
      const shared = cursor.varint();
      const tagged = cursor.varint();
      if (shared > key.length) throw this.damaged("a key shares more than the one before it has");
      key = key.slice(0, shared) + cursor.text(Math.floor(tagged / 8));
      return tagged % 8;
    };
    let start = block.recordsAt;
    for (let low = 0, high = block.restartCount; low < high; ) {
      const middle = (low + high) >> 1;
      const restart = block.bytes.readUIntBE(block.restartsAt + middle * 3, 3);
      cursor.at = restart;
      readKey();
      if (key > from) high = middle;
      else [low, start] = [middle + 1, restart];
    }
    for (cursor.at = start; cursor.at < cursor.end; ) {
      const value = readValue(cursor, readKey());
      if (key >= from) yield [key, value];
    }
  }

  private damaged(problem: string): CorruptError {
    return new CorruptError(this.path, problem);
  }
}
