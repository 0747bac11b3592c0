import { MissingError, type OidexError } from "../../errors.js";
import type { Commits } from "../../history/commits.js";
import type { Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { BLOB_PART, LONGEST_PIECE, PIECE_BYTES, PIECES } from "../../kernel/renames/layout.js";
import { addressOf } from "../../objects/trees/place.js";
import { grown } from "../../platform/memory/large-memory.js";
import { isPartialClone } from "../../revision/diagnose.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { detached } from "../../text.js";

/** The score of two files that share everything. Git compares scores at this resolution, and shows them in percent. */
export const FULL_SCORE = 60_000;

/** What is remembered stays within 128 MiB: these bytes of pieces, and these of all else. */
const MOST_PIECE_BYTES = 2 ** 26;
const MOST_OTHER_BYTES = 2 ** 25;
const BYTES_FOR_A_BLOB = 256;
/** A larger blob is cut a part at a time. */
const PART_BYTES = 2 ** 20;
/** A blob with more pieces is not kept. It is cut whenever it is needed, and so many different pieces are compared in a round. */
const PIECES_IN_A_ROUND = 2 ** 20 - 1;
/** As in git, a file is text unless there is a NUL among this many bytes at its start. */
const SNIFFED_BYTES = 8000;
const NO_LIMIT = 2 ** 32 - 1;

/** What is known of a blob. */
export interface MeasuredBlob {
  readonly oid: string;
  readonly size: number;
  /** Counts the blobs in the order in which they were met. */
  readonly number: number;
  /** Where its pieces lie in the column, if `cutIn` is the present filling of that. */
  from: number;
  to: number;
  cutIn: number;
  /** Set once it is known to have too many pieces to be kept. */
  isTooLarge: boolean;
}

/** Measures how similar blobs are, for one job. A blob is read only if its size allows a match, and then cut once. */
export class Blobs {
  private readonly columns: Columns;
  private readonly calls: Calls;
  private readonly known = new Map<string, MeasuredBlob>();
  /** For some targets, a bit for each blob that has proved too unlike it. */
  private readonly unlike = new Map<MeasuredBlob, Uint8Array>();
  private otherBytes = 0;
  private count = 0;
  private filling = 0;
  /** The blob whose pieces are in the kernel's hash table. */
  private target: MeasuredBlob | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    commits: Commits,
  ) {
    this.columns = commits.newColumns(SIZE_OF.Matcher);
    this.calls = commits.table.calls;
  }

  of(oid: string): MeasuredBlob {
    let blob = this.known.get(oid);
    if (blob) return blob;
    const header = this.stores.objects.header(oid);
    if (!header) throw this.absent(oid);
    this.remember(BYTES_FOR_A_BLOB);
    const isTooLarge = header.size > PIECES_IN_A_ROUND * LONGEST_PIECE;
    blob = { oid: detached(oid), size: header.size, number: this.count++, from: 0, to: 0, cutIn: -1, isTooLarge };
    this.known.set(blob.oid, blob);
    return blob;
  }

  /** False if their sizes rule out a score of `least`. */
  mayMatch(target: MeasuredBlob, source: MeasuredBlob, least: number): boolean {
    const smaller = Math.min(target.size, source.size);
    return smaller > 0 && smaller * FULL_SCORE >= Math.max(target.size, source.size) * least;
  }

  /** Whether `noteUnlike` has been told of this pair. */
  isUnlike(target: MeasuredBlob, { number }: MeasuredBlob): boolean {
    return (((this.unlike.get(target)?.[number >> 3] ?? 0) >> (number & 7)) & 1) !== 0;
  }

  noteUnlike(target: MeasuredBlob, { number }: MeasuredBlob): void {
    let bits = this.unlike.get(target) ?? new Uint8Array(0);
    if (number >> 3 >= bits.length) {
      this.remember((this.count >> 2) + 1 - bits.length);
      bits = grown(bits, (this.count >> 2) + 1);
      this.unlike.set(target, bits);
    }
    bits[number >> 3] |= 1 << (number & 7);
  }

  /** The bytes that two blobs share, over the size of the larger. A score below `least` may come out lower than it is. */
  *score(target: MeasuredBlob, source: MeasuredBlob, least: number): Steps<number> {
    const larger = Math.max(target.size, source.size);
    const mostUnshared = source.size - Math.floor((larger * least) / FULL_SCORE);
    const shared = this.match(target, source, mostUnshared) ?? (yield* this.matchLarge(target, source));
    if (larger > PART_BYTES) yield;
    return Math.floor((shared * FULL_SCORE) / larger);
  }

  /** Undefined if either blob is too large to be kept. */
  private match(target: MeasuredBlob, source: MeasuredBlob, mostUnshared: number): number | undefined {
    const { calls, columns } = this;
    if (source.isTooLarge) return undefined;
    if (target !== this.target) {
      if (!this.cut(target)) return undefined;
      calls.beginTarget(columns.address, (target.to - target.from) / PIECE_BYTES);
      calls.addToTarget(columns.address, target.from, target.to, 0, 1);
      this.target = target;
    }
    if (!this.cut(source)) return undefined;
    calls.beginSource(columns.address);
    return calls.matchPieces(columns.address, source.from, source.to, mostUnshared);
  }

  private *matchLarge(target: MeasuredBlob, source: MeasuredBlob): Steps<number> {
    const { calls, columns } = this;
    const [ours, theirs] = [this.read(target), this.read(source)];
    this.target = undefined;
    let shared = 0;
    for (let round = 0, rounds = 1; round < rounds; round++) {
      calls.beginTarget(columns.address, Math.min(PIECES_IN_A_ROUND, target.size >>> 2));
      let fits = true;
      for (const [from, to] of this.partsOf(ours)) {
        fits = calls.addToTarget(columns.address, from, to, round, rounds) !== 0;
        if (!fits) break;
        yield;
      }
      if (!fits) [round, rounds, shared] = [-1, rounds * 2, 0];
      for (const [from, to] of fits ? this.partsOf(theirs) : []) {
        shared += calls.matchPieces(columns.address, from, to, NO_LIMIT);
        yield;
      }
    }
    return shared;
  }

  /** Puts a blob's pieces in the column. False if they are too many. */
  private cut(blob: MeasuredBlob): boolean {
    if (blob.cutIn === this.filling) return true;
    if (blob.size > PART_BYTES) return !blob.isTooLarge && this.cutInParts(blob);
    const { objects } = this.stores;
    const object = objects.store.borrow(objects.replaced(blob.oid));
    if (!object) throw this.absent(blob.oid);
    const { bytes, at, size } = object;
    blob.from = this.roomFor(size);
    this.calls.cutPieces(this.columns.address, addressOf(object), size, isText(bytes.subarray(at, at + size)), true);
    blob.to = this.columns.lengthOf(PIECES);
    blob.cutIn = this.filling;
    return true;
  }

  private cutInParts(blob: MeasuredBlob): boolean {
    // With room for all that may be kept and for one part more, no part makes the column start afresh.
    blob.from = this.roomFor(PIECES_IN_A_ROUND + PART_BYTES);
    for (const [, to] of this.partsOf(this.read(blob))) {
      blob.isTooLarge = to - blob.from > PIECES_IN_A_ROUND * PIECE_BYTES;
      this.columns.setLength(PIECES, blob.isTooLarge ? blob.from : to);
      if (blob.isTooLarge) return false;
      blob.to = to;
    }
    blob.cutIn = this.filling;
    return true;
  }

  /** Where the pieces of each part lie, until the next is asked for. */
  private *partsOf(bytes: Buffer): Generator<[from: number, to: number]> {
    const { calls, columns } = this;
    const block = columns.withRoom(BLOB_PART, PART_BYTES);
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + PART_BYTES);
      const from = this.roomFor(part.length);
      copyBytes(part, block.bytes(), 0);
      at += calls.cutPieces(
        columns.address,
        block.address,
        part.length,
        isText(bytes),
        at + part.length === bytes.length,
      );
      const to = columns.lengthOf(PIECES);
      columns.setLength(PIECES, from);
      yield [from, to];
    }
  }

  /** Where the pieces of so many bytes can go. If need be, all that are there are forgotten. */
  private roomFor(size: number): number {
    if (this.columns.lengthOf(PIECES) + size * PIECE_BYTES > MOST_PIECE_BYTES) {
      this.columns.setLength(PIECES, 0);
      this.filling++;
    }
    return this.columns.lengthOf(PIECES);
  }

  private remember(bytes: number): void {
    this.otherBytes += bytes;
    if (this.otherBytes <= MOST_OTHER_BYTES) return;
    this.otherBytes = bytes;
    this.known.clear();
    this.unlike.clear();
  }

  private read({ oid }: MeasuredBlob): Buffer {
    const object = this.stores.objects.read(oid);
    if (!object) throw this.absent(oid);
    return object.data;
  }

  private absent(oid: string): OidexError {
    const why = isPartialClone(this.stores) ? ", which this partial clone has not fetched" : "";
    return (
      this.stores.objects.store.packSet().damage ?? new MissingError(oid, `finding renames needs the blob ${oid}${why}`)
    );
  }
}

function isText(bytes: Buffer): boolean {
  return !bytes.subarray(0, SNIFFED_BYTES).includes(0);
}
