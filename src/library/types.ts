import type { ChangeQueries } from "./changes/types.js";
import type { DescribeQueries } from "./describe/types.js";
import type { HistoryQueries } from "./history/types.js";
import type { NameQueries } from "./names/types.js";
import type { ReadingQueries } from "./reading/types.js";
import type { RefQueries } from "./refs/types.js";
import type { Name } from "./results.js";
import type { TableQueries } from "./tables/types.js";

export interface OpenOptions {
  /** Counts the main thread, so 1 means no pool. By default a pool starts when a job would repay it. */
  threads?: number;
  /** `false` turns the type and size cache off, and a string names its folder. */
  cache?: boolean | string;
  /** Settings that override all others, like `git -c`. */
  config?: Record<string, string | number | boolean>;
  /** Stands in for `process.env`. */
  env?: Record<string, string | undefined>;
  /** Takes what git would print on stderr without stopping. */
  onWarning?: (message: string) => void;
}

/** What a repository and a snapshot both have. */
export interface Queries
  extends NameQueries,
    TableQueries,
    ReadingQueries,
    HistoryQueries,
    RefQueries,
    DescribeQueries,
    ChangeQueries {
  /** Absolute paths. `commonDir` differs from `gitDir` in a linked work tree. */
  readonly gitDir: string;
  readonly commonDir: string;
  /** Undefined in a bare repository. */
  readonly workTree: string | undefined;
  /** From the top of the work tree to the directory that was opened: empty, or ending in a slash. */
  readonly prefix: string;
  readonly objectFormat: "sha1" | "sha256";
  /** Where `$GIT_DIR/<path>` really is, as an absolute path. */
  gitPath(path: Name): string;
  /** Releases files and threads. Jobs that are running end with the code `closed`. */
  close(): void;
  [Symbol.dispose](): void;
}

/** Answers from what it has already seen, with no freshness checks. For tight loops. */
export type Snapshot = Queries;

/** Every answer reflects all that was on disk when the call was made. */
export interface Repository extends Queries {
  snapshot(): Snapshot;
}
