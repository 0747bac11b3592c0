import { Columns } from "../columns";

/**
 * What is laid over a table's commits, and all that has been worked out from the history that results. A table can have
 * several views, since a job keeps the one that it began with.
 */
@unmanaged
export class View extends Columns {
  /** Whether the host checks each commit of a commit-graph. */
  doubtsGraph: bool;
  /** For `order.ts` and `sweep.ts`. */
  ranked: u32;

  /** For `describe/`. */
  searchRows: u32;
  searchWalks: u32;
  searches: u32;
  stateBytes: u32;
}

/** The memory is zeroed. */
export function initView(view: View, doubtsGraph: bool): void {
  view.doubtsGraph = doubtsGraph;
}
