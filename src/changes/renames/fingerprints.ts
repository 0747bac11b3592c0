import type { Commits } from "../../history/commits.js";
import type { Address, Calls } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { Columns } from "../../kernel/host/columns.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { BLOB_PART, BUCKETS, FINGERPRINTS } from "../../kernel/renames/layout.js";
import type { Unpacked } from "../../objects/packs/base-cache.js";
import { addressOf } from "../../objects/trees/place.js";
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

/** The host's side of `kernel/renames/`, for one job. When the store is full, all its fingerprints are forgotten. */
export class Fingerprints {
  private readonly columns: Columns;
  private readonly address: Address;
  private readonly calls: Calls;
  private filling = 0;
  private target: Fingerprint | undefined = undefined;

  constructor(commits: Commits) {
    this.columns = commits.newColumns(SIZE_OF.Matcher);
    this.address = this.columns.address;
    this.calls = commits.table.calls;
  }

  has(print: Fingerprint | undefined): print is Fingerprint {
    return print?.filling === this.filling;
  }

  /** A blob of up to PART_BYTES may be borrowed, since there is then no pause. */
  *take(blob: Unpacked, isText: boolean): Steps<Fingerprint> {
    const { calls, columns, address } = this;
    const { bytes, at, size } = blob;
    calls.beginCut(address);
    if (size <= PART_BYTES) calls.cutPieces(address, addressOf(blob), size, isText, true);
    else {
      const block = columns.withRoom(BLOB_PART, PART_BYTES);
      for (let done = 0; done < size; yield) {
        const length = Math.min(PART_BYTES, size - done);
        copyBytes(bytes.subarray(at + done, at + done + length), block.bytes(), 0);
        done += calls.cutPieces(address, block.address, length, isText, done + length === size);
      }
    }
    if (columns.lengthOf(FINGERPRINTS) + mostCellsFor(size) > mostCells) {
      columns.setLength(FINGERPRINTS, 0);
      this.filling++;
    }
    const from = columns.lengthOf(FINGERPRINTS);
    // A column that grows by powers of two never has more room than the limit.
    columns.withRoom(FINGERPRINTS, 4 * 2 ** Math.ceil(Math.log2(from + mostCellsFor(size))));
    const hasCrlf = calls.endCut(address) !== 0;
    return { isText, hasCrlf, from, to: columns.lengthOf(FINGERPRINTS), filling: this.filling };
  }

  /** The target stays set even if its fingerprint is forgotten. */
  isTarget(print: Fingerprint | undefined): boolean {
    return print !== undefined && print === this.target;
  }

  setTarget(print: Fingerprint): void {
    this.calls.setTarget(this.address, print.from, print.to);
    this.target = print;
  }

  /** The bytes that a fingerprint shares with the target, or fewer if more than `mostUnshared` of its own are not shared. */
  sharedBytes({ from, to }: Fingerprint, mostUnshared: number): number {
    return this.calls.sharedBytes(this.address, from, to, mostUnshared) >>> 0;
  }
}
