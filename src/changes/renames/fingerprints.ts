import type { Commits } from "../../history/commits.js";
import { Arena } from "../../kernel/host/arena.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import { Columns } from "../../kernel/host/columns.js";
import { kernel } from "../../kernel/host/instance.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { BLOB_PART, BUCKETS, FINGERPRINTS } from "../../kernel/renames/layout.js";
import type { Unpacked } from "../../objects/packs/base-cache.js";
import { addressOf } from "../../objects/trees/place.js";
import { releaseWhenIdle } from "../../platform/idle.js";
import type { Steps } from "../../steps.js";

/** A larger blob is cut a part at a time, with pauses between. */
export const PART_BYTES = 2 ** 20;

/** The fingerprints that are kept take at most so many cells of four bytes. */
let mostCells = 2 ** 24;

/** For tests of a store that is full. Returns the limit that it had. */
export function limitFingerprints(cells: number): number {
  const before = mostCells;
  mostCells = cells;
  return before;
}

/** The room that the kernel wants for the fingerprint of a blob: two cells for each bucket that it may use. */
function mostCellsFor(size: number): number {
  return 2 * Math.min(size, BUCKETS);
}

/** The most of the store's room that the fingerprint of a blob of this size can take, as a fraction. */
export function shareOfRoom(size: number): number {
  return mostCellsFor(size) / mostCells;
}

/** How many bytes of a blob's pieces fall in each bucket. */
export interface Fingerprint {
  readonly isText: boolean;
  /** Without one, the fingerprint is the same for text and for binary. */
  readonly hasCrlf: boolean;
  /** Its cells, which last for as long as the filling of the store in which it was made. */
  readonly from: number;
  readonly to: number;
  readonly filling: number;
}

/**
 * The host's side of `kernel/renames/`. One store serves all jobs of a thread, since touching new tallies would be most
 * of a short call. When it is full, or the thread is idle, all its fingerprints are forgotten.
 */
let store: Columns | undefined;
let filling = 0;
let target: Fingerprint | undefined;

function dropStore(): void {
  store?.release();
  store = target = undefined;
  filling++;
}

/** It lasts until the next pause. */
function openStore(): Columns {
  if (!store) {
    store = new Columns(new Arena(false), SIZE_OF.Matcher);
    releaseWhenIdle(dropStore);
  }
  return store;
}

export function isKept(print: Fingerprint | undefined): print is Fingerprint {
  return print?.filling === filling;
}

/** Keeps the fingerprint of the blob that `matcher` has cut. */
function keep(matcher: Columns, size: number, isText: boolean): Fingerprint {
  const columns = openStore();
  if (columns.lengthOf(FINGERPRINTS) + mostCellsFor(size) > mostCells) {
    columns.setLength(FINGERPRINTS, 0);
    filling++;
  }
  const from = columns.lengthOf(FINGERPRINTS);
  // A column that grows by powers of two never has more room than the limit.
  columns.withRoom(FINGERPRINTS, 4 * 2 ** Math.ceil(Math.log2(from + mostCellsFor(size))));
  const hasCrlf = kernel().calls.endCut(matcher.address, columns.address) !== 0;
  return { isText, hasCrlf, from, to: columns.lengthOf(FINGERPRINTS), filling };
}

/** A blob of up to PART_BYTES may be borrowed, since there is then no pause. A larger one is tallied in the job's own memory. */
export function* takeFingerprint(commits: Commits, blob: Unpacked, isText: boolean): Steps<Fingerprint> {
  const { calls } = kernel();
  const { bytes, at, size } = blob;
  if (size <= PART_BYTES) {
    const matcher = openStore();
    calls.beginCut(matcher.address);
    calls.cutPieces(matcher.address, addressOf(blob), size, isText, true);
    return keep(matcher, size, isText);
  }
  const matcher = commits.newColumns(SIZE_OF.Matcher);
  const block = matcher.withRoom(BLOB_PART, PART_BYTES);
  for (let done = 0; done < size; yield) {
    const length = Math.min(PART_BYTES, size - done);
    copyBytes(bytes.subarray(at + done, at + done + length), block.bytes(), 0);
    done += calls.cutPieces(matcher.address, block.address, length, isText, done + length === size);
  }
  const print = keep(matcher, size, isText);
  matcher.release();
  return print;
}

/** A target stays set even if the store fills up. Another job may set its own during a pause. */
export function isTarget(print: Fingerprint | undefined): boolean {
  return print !== undefined && print === target;
}

/** For a fingerprint that is kept. */
export function setTarget(print: Fingerprint): void {
  target = undefined;
  kernel().calls.setTarget(openStore().address, print.from, print.to);
  target = print;
}

/** The bytes that a kept fingerprint shares with the target, or fewer if more than `mostUnshared` of its own are not shared. */
export function sharedBytes({ from, to }: Fingerprint, mostUnshared: number): number {
  return kernel().calls.sharedBytes(openStore().address, from, to, mostUnshared) >>> 0;
}
