import { expected } from "../../errors.js";
import type { Lookahead, Meeting, Unit } from "../../history/lookahead.js";
import { INDEX_BYTES, NO_STRETCH, RUN, STRETCH_PACK } from "../../kernel/ahead/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { lendFiles } from "../../kernel/host/files.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { packedObjectsOf } from "../../objects/packed.js";
import { TableSet } from "../../objects/table-set.js";
import type { Regions } from "../../platform/memory/regions.js";
import { idleDelay, steadyTime } from "../../platform/time.js";
import { type Lease, type Stock, tryTake } from "../schedule/budget.js";
import type { WorkerLease } from "../schedule/pool.js";
import type { BoardTask } from "./board.js";
import { BOARD_BYTES, HAS_TASK, HELD, IS_CLOSED, newBoard, SIGNAL } from "./board.js";
import { Lane, type PostedUnit } from "./lane.js";
import { PackReader } from "./pack-reader.js";

/** A crew that has had nothing to do for this long is dismissed. */
const IDLE_MS = 100;
/** A worker stops within one commit, so this is reached only if it is not running at all. */
const LONGEST_WAIT_MS = 20;

const BOARDS: Stock<Block> = { bytes: BOARD_BYTES, make: () => Block.take(BOARD_BYTES) };

/** A thread has one at a time, which serves all jobs on one set of packs. Those already keep every core busy. */
let current: Crew | undefined;

/** The workers that prepare one repository's commits and changes, with all that they may touch. */
export class Crew implements Lookahead {
  isOver = false;
  readonly runsAhead: number;
  /** For tests, in which a job would be over before a worker had started: this thread then waits for each unit. */
  private readonly isPatient = Boolean(process.env.OIDEX_TEST_WAIT);
  private readonly runs: Lane;
  private readonly stretches: Lane;
  private readonly readers = new Map<number, PackReader>();
  private readonly task: Omit<BoardTask, "thread">;
  private readonly releases: (() => void)[];
  private tasks = 0;
  private usedAt = steadyTime();

  /** `own` is the list through which this thread reads the same packs. */
  private constructor(
    private readonly objects: ObjectDatabase,
    regions: Regions,
    private readonly own: TableSet,
    private readonly workers: WorkerLease,
    memory: Lease<Block>,
  ) {
    const shared = new TableSet(own.sources, regions, () => ({}));
    const loan = lendFiles(shared.files);
    const board = newBoard(memory.value.address, workers.count);
    this.releases = [loan.end, () => shared.retire(), regions.pin(), memory.release, workers.leave];
    this.task = { board, tables: shared.list, words: objects.hash.words, files: loan.facts };
    this.runsAhead = board.runsAhead;
    this.runs = new Lane(board, board.runs, (unit) => this.beforeUse(unit));
    this.stretches = new Lane(board, board.stretches, (unit) => this.beforeUse(unit));
    memory.value.bytes(0, INDEX_BYTES).fill(0);
    kernel().calls.useRecords(board.address, own.list);
    void this.endWhenIdle();
  }

  /** The crew for a repository. `enlist` is asked for workers if there is none yet. */
  static of(objects: ObjectDatabase, regions: Regions, enlist: () => WorkerLease | undefined): Crew | undefined {
    const own = packedObjectsOf(objects);
    if (
      current &&
      (current.isIdle || current.workers.isBroken() || (current.objects === objects && current.own !== own))
    )
      current.end();
    if (current || !own) return current?.own === own ? current : undefined;
    const workers = enlist();
    let memory: Lease<Block> | undefined;
    try {
      memory = workers && tryTake(BOARDS, () => current?.end());
      if (workers && memory) current = new Crew(objects, regions, own, workers, memory);
    } catch (error) {
      expected(error);
    } finally {
      if (!current) for (const release of [memory?.release, workers?.leave]) release?.();
    }
    return current;
  }

  meet(table: Address, tables: Address, id: Address, how: Meeting): number {
    if (this.isOver || tables !== this.own.list) return 0;
    const { calls, numbers } = kernel();
    const stretch = calls.stretchOf(tables, id);
    if (stretch === NO_STRETCH) return 0;
    const reader = this.readerOf(numbers[STRETCH_PACK]);
    const { turns } = this.stretches;
    const entered = how === "logged" ? reader.follow(table, stretch) : reader.meet(table, stretch, how === "lacking");
    if (this.stretches.turns > turns) this.wake();
    return entered;
  }

  postRun(fill: (unit: Address) => void): Unit | undefined {
    if (this.isOver) return undefined;
    const unit = this.runs.post(RUN, ({ address }) => fill(address));
    this.wake();
    return unit;
  }

  stop(): void {
    for (const unit of this.units) unit.stop();
  }

  /** Dismisses the workers. What they may touch is let go once none of them holds a unit. */
  end(): void {
    if (this.isOver) return;
    this.isOver = true;
    current = undefined;
    kernel().calls.useRecords(0, 0);
    Atomics.store(this.task.board.states, IS_CLOSED, 1);
    this.signal();
    this.stop();
    const deadline = steadyTime() + LONGEST_WAIT_MS;
    for (const unit of this.units) unit.wait(Math.max(0, deadline - steadyTime()));
    this.releaseIfLeft();
  }

  private get units(): PostedUnit[] {
    return [this.runs.units, this.stretches.units].flat();
  }

  get isIdle(): boolean {
    return steadyTime() - this.usedAt > IDLE_MS;
  }

  private async endWhenIdle(): Promise<void> {
    while (!this.isOver && !this.isIdle) await idleDelay(IDLE_MS);
    this.end();
  }

  private releaseIfLeft(): void {
    if (!this.isOver || (this.tasks > 0 && this.units.some(({ status }) => status === HELD))) return;
    for (const reader of this.readers.values()) reader.release();
    for (const release of this.releases.splice(0)) release();
  }

  private readerOf(id: number): PackReader {
    let reader = this.readers.get(id);
    if (!reader) {
      const [pack] = this.own.sources.flatMap(({ packs }) => packs.filter((each) => each.id === id));
      reader = new PackReader(pack, this.stretches);
      this.readers.set(id, reader);
    }
    return reader;
  }

  private beforeUse(unit: PostedUnit): void {
    if (this.isPatient && !this.workers.isBroken()) unit.wait(1000);
    this.usedAt = steadyTime();
  }

  private signal(): void {
    Atomics.add(this.task.board.states, SIGNAL, 1);
    Atomics.notify(this.task.board.states, SIGNAL);
  }

  /** Tells the workers of new units, and sends a task to each that has left. */
  private wake(): void {
    const { task, workers } = this;
    this.usedAt = steadyTime();
    this.signal();
    for (let thread = 1; thread <= workers.count && workers.hasRoom(); thread++) {
      if (Atomics.exchange(task.board.states, HAS_TASK + thread, 1) !== 0) continue;
      this.tasks++;
      workers.run({ ...task, thread }, () => {
        this.tasks--;
        this.releaseIfLeft();
      });
    }
  }
}
