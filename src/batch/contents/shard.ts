import { expected } from "../../errors.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import { unpack } from "../../objects/packs/unpack.js";
import type { Catalog } from "../catalog/catalog.js";
import { CONTENT_ROW, type ContentWork, FOUND } from "../schedule/work.js";

/** Unpacks the objects of one unit into their places in the shared output. */
export class ContentShard {
  private readonly output: Buffer;

  constructor(
    private readonly work: ContentWork,
    private readonly catalog: Catalog,
  ) {
    this.output = Buffer.from(work.output);
    baseCache(work.baseCacheBytes);
  }

  serve(unit: number): void {
    const { starts, rows, status } = this.work;
    for (let row = starts[unit]; row < starts[unit + 1]; row++) {
      const size = rows[row * CONTENT_ROW + 2];
      const to = rows[row * CONTENT_ROW + 3];
      try {
        const object = unpack(this.catalog.packs[rows[row * CONTENT_ROW]], rows[row * CONTENT_ROW + 1]);
        if (object.size !== size) continue;
        // V8 copies unaligned data into shared memory a byte at a time. `fill` is a plain memcpy, 30 times as fast.
        if (size > 0) this.output.fill(object.bytes.subarray(object.at, object.at + size), to, to + size);
        status[row] = FOUND;
      } catch (error) {
        // The row stays deferred, and the main thread looks for another copy.
        expected(error);
      }
    }
  }
}
