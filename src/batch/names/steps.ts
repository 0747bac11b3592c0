import { formatId, parseId } from "../../formats/ids/oid.js";
import { climbOnce } from "../../history/climb.js";
import { NO_PARENT } from "../../kernel/commits/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { NAME_IDS } from "../../kernel/names/layout.js";
import { withPacks } from "../../objects/packed.js";
import { commitAt, peel } from "../../revision/evaluate.js";
import type { Step } from "../../revision/parse.js";
import type { Stores } from "../../revision/stores.js";
import type { Chunk } from "./chunk.js";
import type { Revision } from "./plan.js";

/**
 * The third stage: takes a revision's row through its steps, and to its tree if a path follows. A packed commit, or a
 * packed tag of one, goes with no string, and anything else by the rule. Whether the result exists is seen later.
 *
 * The commit table may know a commit that is lost or damaged. So, as for a single name, the object itself says what
 * a step starts from and which tree a commit has, and the table gives only parents.
 */
export class Stepper {
  /** The row of the revision that is being taken. */
  private row: Address = 0;

  constructor(
    private readonly stores: Stores,
    private readonly starts: Chunk,
  ) {}

  take(revision: Revision): boolean {
    const { stores, starts } = this;
    const { ids, words } = starts;
    const at = revision.number * words;
    this.row = starts.address + NAME_IDS + at * 4;
    for (const step of revision.steps) {
      if (step.kind === "search") return false;
      const commits = stores.commits();
      const keepsTags = step.kind === "peel" && (step.to === "tag" || step.to === "object");
      const isPacked = withPacks(stores.objects, keepsTags ? this.isCommit : this.peelToCommit) !== 0;
      let node = isPacked ? commits.knownNodeAt(this.row) : -1;
      if (step.kind !== "peel") {
        const beneath = node < 0 ? commitAt(stores, formatId(ids, at, words)) : undefined;
        if (beneath !== undefined) node = commits.nodeOf(beneath);
        if (node >= 0 && step.n > 0) node = this.climb(node, step);
        if (node < 0) return false;
        commits.table.calls.copyNodeId(commits.table.address, node, this.row);
      } else if (node < 0 || step.to === "blob" || step.to === "tag" || (step.to === "tree" && this.toTree() === 0)) {
        const peeled = peel(stores, formatId(ids, at, words), step.to, () => revision.text);
        if (peeled === undefined) return false;
        parseId(peeled, ids, at, words);
      }
    }
    if (!revision.hasPath) return true;

    revision.date = this.toTree();
    if (revision.date > 0) return true;
    const root = stores.objects.rootOf(formatId(ids, at, words));
    return root !== undefined && parseId(root, ids, at, words) > 0;
  }

  private toTree(): number {
    return withPacks(this.stores.objects, this.readTree);
  }

  private readonly isCommit = (tables: Address): number =>
    kernel().calls.toPackedCommit(tables, this.row, false, this.starts.words);

  private readonly peelToCommit = (tables: Address): number =>
    kernel().calls.toPackedCommit(tables, this.row, true, this.starts.words);

  private readonly readTree = (tables: Address): number =>
    kernel().calls.toTreeOfCommit(tables, this.row, 0, this.starts.words);

  /** A climb that takes more than a slice, or goes round a cycle, is left to the rule. The next one gains by what it has read. */
  private climb(start: number, { kind, n }: Step & { n: number }): number {
    const isParent = kind === "parent";
    const way = { parent: isParent ? n : 1, generations: isParent ? 1 : n, mayLeap: true };
    const { node, left } = climbOnce(this.stores.history, start, way);
    return left > 0 || way.generations > this.stores.commits().size ? NO_PARENT : node;
  }
}
