import type { OidexError } from "../../errors.js";
import type { Commit, MailmapOptions } from "../reading/types.js";
import type { BulkOptions, Missing, Name } from "../results.js";

export interface FileDatesOptions extends BulkOptions, MailmapOptions {
  /** Also finds the commit that added each file, across renames. That takes much longer. */
  created?: boolean;
  /** For `created`. False follows only renames, so a file that began as a copy has its own date. */
  copies?: boolean;
}

interface Dated {
  status: "found";
  /** The commit of `git log -1 -- <file>`. */
  updated: Commit;
  /** The commit of `git log -1 --follow --diff-filter=A -- <file>`. Git finds none for some files. */
  created?: Commit;
  /** Set if a shallow clone cuts history off at either commit, so that the real one may be older. */
  shallow?: true;
}

interface Failed {
  status: "error";
  error: OidexError;
  /** There if only `created` failed. */
  updated?: Commit;
  created?: undefined;
  shallow?: true;
}

/** Every kind has the fields of a found one, so `get(file).updated?.author` needs no test of the status. */
export type FileDatesResult =
  Dated | (Missing & { updated?: undefined; created?: undefined; shallow?: undefined }) | Failed;

/** The answers of one call of `fileDates`, as they were then. */
export interface FileDates {
  /** The path may be spelled in any way that leads to the file. A relative one counts as it did for the call. */
  get(file: Name): FileDatesResult;
}
