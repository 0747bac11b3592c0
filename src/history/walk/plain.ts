import { expected } from "../../errors.js";
import { WALK_QUEUE, WALK_SEEN } from "../../kernel/commits/layout.js";
import { copyBytes, copyOf } from "../../kernel/host/memory.js";
import type { Commits } from "../commits.js";
import type { CommitTable } from "../table/table.js";

/** A caller may want only the first few, so runs start short. The longest takes milliseconds. */
const FIRST_RUN = 16;
export const LONGEST_RUN = 512;

/** Where a walk's state is, while another has the kernel's columns. */
interface Parked {
  copies: Buffer[] | undefined;
}

/** For each table, the unfinished walk that has its columns. So a walk that is abandoned holds none of the kernel's memory. */
const holders = new WeakMap<CommitTable, Parked>();

/** `Frontier.next` in the kernel, for a walk that marks and simplifies nothing. It gives commits in runs. */
export class PlainWalk {
  private readonly parked: Parked = { copies: undefined };
  private runLength = FIRST_RUN;
  private isOver = false;

  /** The starts are loaded. */
  constructor(
    private readonly commits: Commits,
    starts: number[],
    private readonly firstParent: boolean,
    private readonly since: number,
  ) {
    const { calls, address } = commits.table;
    this.takeColumns();
    commits.run(() => {
      for (const node of starts) calls.lineUp(address, node);
    });
  }

  /** Up to `most` more commits, and none only at the end. The commits that come before a damaged one are given. */
  next(most: number): Int32Array {
    const { commits } = this;
    const { calls, address, columns } = commits.table;
    if (this.isOver) return new Int32Array(0);
    const length = Math.min(most, this.runLength);
    this.runLength = Math.min(LONGEST_RUN, this.runLength * 2);
    this.takeColumns();
    let count: number;
    try {
      commits.run(() => calls.walkOn(address, length, this.firstParent, this.since));
      count = calls.takeGiven(address);
    } catch (error) {
      count = calls.takeGiven(address);
      if (count === 0) throw error;
      expected(error);
    }
    if (count === 0) this.end();
    return columns.exchange(count).slice();
  }

  /** For a walk that will not be asked again, which spares the next one from setting its state aside. */
  end(): void {
    this.isOver = true;
    if (holders.get(this.commits.table) === this.parked) holders.delete(this.commits.table);
  }

  private takeColumns(): void {
    const { table } = this.commits;
    const { calls, address, columns } = table;
    const holder = holders.get(table);
    if (holder === this.parked) return;
    if (holder)
      holder.copies = [
        copyOf(columns.withRoom(WALK_SEEN, 0).bytes()),
        copyOf(columns.withRoom(WALK_QUEUE, 0).bytes(0, calls.queueBytes(address, WALK_QUEUE))),
      ];
    calls.beginWalk(address);
    for (const [index, copy] of this.parked.copies?.entries() ?? [])
      copyBytes(copy, columns.withRoom([WALK_SEEN, WALK_QUEUE][index], copy.length).bytes(), 0);
    this.parked.copies = undefined;
    holders.set(table, this.parked);
  }
}
