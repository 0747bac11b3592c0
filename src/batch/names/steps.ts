import { formatId, parseId } from "../../formats/ids/oid.js";
import { Ancestors, CUT_SHORT } from "../../history/ancestors.js";
import type { Commits } from "../../history/commits.js";
import type { Address } from "../../kernel/host/calls.js";
import { kernel } from "../../kernel/host/instance.js";
import { NAME_IDS } from "../../kernel/names/layout.js";
import { withPacks } from "../../objects/trees/packed.js";
import { commitAt, peel } from "../../revision/evaluate.js";
import type { Stores } from "../../revision/stores.js";
import type { Pacer } from "../schedule/pacer.js";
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
  /** A revision that is part of the way up a long history. Taking it again goes on from there. */
  unfinished: Revision | undefined = undefined;
  private nextStep = 0;
  private ancestors: Ancestors | undefined = undefined;
  /** The row of the revision that is being taken. */
  private row: Address = 0;

  constructor(
    private readonly stores: Stores,
    private readonly starts: Chunk,
    private readonly pacer: Pacer,
  ) {}

  take(revision: Revision): boolean {
    const { stores, starts } = this;
    const { ids, words } = starts;
    const at = revision.number * words;
    this.row = starts.address + NAME_IDS + at * 4;
    const first = this.unfinished === revision ? this.nextStep : 0;
    this.unfinished = undefined;
    for (let index = first; index < revision.steps.length; index++) {
      const step = revision.steps[index];
      if (step.kind === "search") return false;
      const commits = stores.commits();
      const keepsTags = step.kind === "peel" && (step.to === "tag" || step.to === "object");
      const isPacked = withPacks(stores.objects, keepsTags ? this.isCommit : this.peelToCommit) !== 0;
      let node = isPacked ? commits.knownNodeAt(ids, revision.number) : -1;
      if (step.kind !== "peel") {
        const beneath = node < 0 ? commitAt(stores, formatId(ids, at, words)) : undefined;
        if (beneath !== undefined) node = commits.nodeOf(beneath);
        if (node >= 0 && step.n > 0)
          node =
            step.kind === "parent" ? commits.climb(node, step.n, 1, true) : this.ancestorsIn(commits).of(node, step.n);
        if (node === CUT_SHORT) {
          this.unfinished = revision;
          this.nextStep = index;
        }
        if (node < 0) return node === CUT_SHORT;
        commits.table.copyId(node, ids, at);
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

  /** Nodes mean nothing in another table, which a pause may have brought. */
  private ancestorsIn(commits: Commits): Ancestors {
    if (this.ancestors?.commits !== commits) this.ancestors = new Ancestors(commits, () => this.pacer.isDue);
    return this.ancestors;
  }
}
