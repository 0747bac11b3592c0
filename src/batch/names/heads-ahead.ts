import { expected } from "../../errors.js";
import type { Commits } from "../../history/commits.js";
import { COST_OF_A_COMMIT, RUN_COMMITS, type Unit } from "../../history/lookahead.js";
import { UNREAD } from "../../kernel/commits/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { NAME_IDS } from "../../kernel/names/layout.js";
import type { Host } from "../job.js";
import type { Chunk } from "./chunk.js";
import type { Revision } from "./plan.js";

/** Has workers read the commits from which a chunk's revisions start, a run ahead of the stage that takes their steps. */
export class HeadsAhead {
  /** By the number of the first revision of each run. */
  private readonly units = new Map<number, Unit | undefined>();

  constructor(
    private readonly host: Host,
    private readonly revisions: Revision[],
    private readonly starts: Chunk,
  ) {}

  /** Lets them start while the shards expand the ids, if the table is too small to know those commits. */
  startWorkers(): void {
    const { length } = this.revisions;
    try {
      const commits = length > RUN_COMMITS ? this.host.commits() : undefined;
      if (commits && commits.size < length) commits.filler.ahead.workersFor(length * COST_OF_A_COMMIT);
    } catch (error) {
      expected(error);
    }
  }

  /** Call it with the number of each revision in turn, before its steps are taken. */
  reach(number: number): void {
    const { revisions, units } = this;
    if (number % RUN_COMMITS !== 0) return;
    units.get(number)?.collect();
    if (revisions.length - number <= RUN_COMMITS || !revisions[number].isPresent) return;
    try {
      const commits = this.host.commits();
      if (!this.mustRead(commits, revisions[number])) return;
      const ahead = commits.filler.ahead.workersFor(revisions.length * COST_OF_A_COMMIT);
      for (let run = 1; ahead && run <= ahead.runsAhead; run++) {
        const first = number + run * RUN_COMMITS;
        if (first < revisions.length && !units.has(first))
          units.set(
            first,
            ahead.postRun((unit) => this.request(commits, unit, first)),
          );
      }
    } catch (error) {
      // The name that needs what is damaged meets it in its own time.
      expected(error);
    }
  }

  private request(commits: Commits, unit: Address, first: number): void {
    const { calls, words } = commits.table;
    for (const revision of this.revisions.slice(first, first + RUN_COMMITS))
      if (revision.isPresent && this.mustRead(commits, revision)) calls.requestHead(unit, this.rowOf(revision), words);
  }

  /** A tree always comes from the commit itself, and parents from the table if it has them. */
  private mustRead({ table }: Commits, revision: Revision): boolean {
    const step = revision.steps.at(0);
    if (!step || (step.kind === "peel" && step.to === "tree")) return true;
    const node = table.find(this.rowOf(revision));
    return node < 0 || table.stateOf(node) === UNREAD;
  }

  private rowOf({ number }: Revision): Address {
    return this.starts.address + NAME_IDS + number * this.starts.words * 4;
  }
}
