import { expected } from "../../errors.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import { unpackSparingly } from "../../objects/packs/unpack.js";
import type { Catalog } from "../catalog/catalog.js";
import { type ContentWork, FOUND } from "../schedule/work.js";

/** For the base caches of all threads together. */
const BASE_CACHE_BYTES = 80 * 2 ** 20;

/** Unpacks the objects of one unit into their places in the shared output. */
export class ContentShard {
  private readonly output: Buffer;
  private readonly isShared: boolean;

  constructor(
    private readonly work: ContentWork,
    private readonly catalog: Catalog,
    threads: number,
  ) {
    this.output = Buffer.from(work.output.buffer, work.output.byteOffset, work.output.length);
    this.isShared = work.output.buffer instanceof SharedArrayBuffer;
    if (work.isLarge) baseCache(Math.floor(BASE_CACHE_BYTES / Math.max(2, threads)));
  }

  serve(unit: number): void {
    const { starts, columns } = this.work;
    const { order, packs, offsets, sizes, places, status } = columns;
    for (let rank = starts[unit]; rank < starts[unit + 1]; rank++) {
      const row = order[rank];
      const size = sizes[row];
      try {
        const { bytes, at, size: length } = unpackSparingly(this.catalog.packs[packs[row]], offsets[row]);
        if (length !== size) continue;
        const content = new Uint8Array(bytes.buffer, bytes.byteOffset + at, size);
        // V8 copies unaligned data into shared memory a byte at a time. `fill` is a plain memcpy, 30 times as fast.
        if (this.isShared && size > 0) this.output.fill(content, places[row], places[row] + size);
        else this.output.set(content, places[row]);
        status[row] = FOUND;
      } catch (error) {
        // The row stays deferred, and the main thread looks for another copy.
        expected(error);
      }
    }
  }
}
