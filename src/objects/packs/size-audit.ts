import type { Stats } from "node:fs";
import { stat } from "../../platform/files.js";
import { steadyTime } from "../../platform/time.js";
import type { Watcher } from "../../platform/watch/watcher.js";
import type { ByteString } from "../../text.js";

/** At this rate the checks take a few per cent of a busy loop's time, however many packs there are. */
const FILES_FOR_A_MILLISECOND = 4;
/** More would take the watches that the files behind every answer need. */
const MOST_FILES_WATCHED = 64;

/**
 * Notices packs and indexes that change size in place, which leaves their folder's time alone. Git never
 * does that, but `cp` does, and reading a mapping past the end of a truncated file kills the process.
 */
export class SizeAudit {
  private readonly sizes = new Map<ByteString, number>();
  private checkedAt = steadyTime();
  /** The epoch in which a watcher vouches for the sizes. */
  private coveredIn = -1;

  /** `stat`, with the size noted. */
  note(path: ByteString): Stats | undefined {
    const stats = stat(path);
    if (stats) this.sizes.set(path, stats.size);
    return stats;
  }

  isDue(watcher: Watcher | undefined): boolean {
    if (this.coveredIn === watcher?.epoch) return false;
    return steadyTime() - this.checkedAt >= this.sizes.size / FILES_FOR_A_MILLISECOND;
  }

  findsChange(watcher: Watcher | undefined): boolean {
    const { sizes } = this;
    this.checkedAt = steadyTime();
    const isCovered =
      watcher && sizes.size <= MOST_FILES_WATCHED && [...sizes.keys()].every((path) => watcher.cover(path));
    for (const [path, size] of sizes) if (stat(path)?.size !== size) return true;
    if (isCovered) this.coveredIn = watcher.epoch;
    return false;
  }
}
