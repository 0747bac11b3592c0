import type { CommitColumns } from "../../formats/cache/commits.js";
import type { IdTable } from "../../formats/ids/id-table.js";
import type { Region } from "../../platform/memory/regions.js";

/** The commits of our own saved table, used in place in the kernel's memory. */
export interface SavedLayer {
  /** The ids, sorted. A commit's row is its position here. */
  readonly table: IdTable;
  readonly columns: CommitColumns;
  /** The rows that are only ids: parents that had not been read, and commits that the repository has since lost. */
  readonly unknown: Iterable<number>;
  /** Set if the repository has been repacked since, which made opening it cost more. */
  readonly isOutdated: boolean;
  /** Whoever takes the layer releases this. */
  readonly memory: Region;
  readonly bytes: number;
  /** False once the file has been written to in place. */
  isIntact(): boolean;
}
