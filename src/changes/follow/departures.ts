import { ENTERS_TREES, MODE_TREE } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { requiredEntryAt } from "../trees/read.js";
import { walkTrees } from "../trees/walk.js";

/** After so many paths have been looked up one by one, comparing the whole trees is likely to cost less. */
const MOST_LOOKUPS = 16;

/** What a commit has done to the files of a parent. A merge may differ from it in thousands, of which few are asked about. */
export class Departures {
  private lookups = 0;
  private listed: Map<ByteString, "modified" | "deleted"> | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    readonly before: string,
    readonly after: string,
  ) {}

  /** For a file of the parent. */
  isDeleted(path: ByteString): boolean {
    if (this.listed || ++this.lookups > MOST_LOOKUPS) return this.all().get(path) === "deleted";
    return (requiredEntryAt(this.stores, this.after, path)?.mode ?? MODE_TREE) === MODE_TREE;
  }

  /** In the order of the parent's tree. */
  all(): Map<ByteString, "modified" | "deleted"> {
    if (this.listed) return this.listed;
    const { stores, before, after } = this;
    const listed = new Map<ByteString, "modified" | "deleted">();
    walkTrees(stores, { before, after, path: "", depth: 0 }, ENTERS_TREES, (path, mode, _oid, beforeMode) => {
      if (beforeMode !== 0) listed.set(path, mode === 0 ? "deleted" : "modified");
    });
    this.listed = listed;
    return listed;
  }
}
