import type { Stats } from "node:fs";
import { stat } from "../../platform/files.js";
import type { ByteString } from "../../text.js";

/** At this rate the checks take about 2% of a busy loop's time, however many packs there are. */
const FILES_FOR_A_MILLISECOND = 4;

/**
 * Notices packs and indexes that change size in place, which leaves their folder's time alone. Git never
 * does that, but `cp` does, and reading a mapping past the end of a truncated file kills the process.
 */
export class SizeAudit {
  private readonly sizes = new Map<ByteString, number>();
  private checkedAt = Date.now();

  /** `stat`, with the size noted. */
  note(path: ByteString): Stats | undefined {
    const stats = stat(path);
    if (stats) this.sizes.set(path, stats.size);
    return stats;
  }

  get isDue(): boolean {
    return Math.abs(Date.now() - this.checkedAt) >= this.sizes.size / FILES_FOR_A_MILLISECOND;
  }

  findsChange(): boolean {
    this.checkedAt = Date.now();
    for (const [path, size] of this.sizes) if (stat(path)?.size !== size) return true;
    return false;
  }
}
