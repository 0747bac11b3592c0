import type { Piscina } from "piscina";
import { installedRequire } from "../../platform/installed.js";
import { spareAddressSpace } from "../../platform/memory/address-space.js";
import { type Gate, newGate, shutGate } from "../../platform/native-gate.js";
import type { Task } from "./work.js";

const ADDRESS_SPACE_OF_A_WORKER = 2 ** 30;
/** Past this many unfinished tasks for each worker, they are too far behind to be of use. */
const LONGEST_BACKLOG = 256;

/** One set of piscina threads, from their start to their end. */
export class Workers {
  isBroken = false;
  private backlog = 0;
  private readonly gate: Gate = newGate();
  private readonly piscina: Piscina;
  private readonly onExit = (): void => shutGate(this.gate);

  /** Throws if the threads cannot start. `onChange` hears of each task's end, and of each failure. */
  constructor(
    readonly count: number,
    file: string,
    private readonly onChange: () => void,
  ) {
    // V8 ends the whole process if a new thread cannot reserve its address space.
    if (spareAddressSpace() < count * ADDRESS_SPACE_OF_A_WORKER) throw new Error("too little address space");
    this.piscina = new (installedRequire()("piscina") as typeof import("piscina")).Piscina({
      filename: file,
      minThreads: count,
      maxThreads: count,
      // Tasks then go straight to the workers, and never wait in a queue that only our event loop can move.
      concurrentTasksPerWorker: LONGEST_BACKLOG * 4,
      recordTiming: false,
      // The host's own flags, such as `--eval` or a loader, are not meant for these threads.
      execArgv: [],
    });
    this.piscina.on("error", () => this.fail());
    process.on("exit", this.onExit);
  }

  get hasRoom(): boolean {
    return !this.isBroken && this.backlog < LONGEST_BACKLOG * this.count;
  }

  /** `onEnd` is called once the task will run no more, whether or not it failed. */
  run(task: Task, onEnd: () => void): void {
    const end = (hasFailed: boolean): void => {
      this.backlog--;
      this.isBroken ||= hasFailed;
      onEnd();
      this.onChange();
    };
    this.backlog++;
    this.piscina.run({ task, gate: this.gate }).then(
      () => end(false),
      () => end(true),
    );
  }

  stop(): void {
    shutGate(this.gate);
    process.off("exit", this.onExit);
    this.piscina.destroy().catch(() => {});
  }

  private fail(): void {
    this.isBroken = true;
    this.onChange();
  }
}
