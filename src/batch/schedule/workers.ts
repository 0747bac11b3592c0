import type { Piscina } from "piscina";
import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { type KernelMemory, kernelMemory } from "../../kernel/host/memory.js";
import { AREA_BYTES } from "../../kernel/layout.js";
import { newCacheBlock, RING_BYTES } from "../../objects/packs/base-cache.js";
import { installedRequire } from "../../platform/installed.js";
import { loadModule } from "../../platform/loading.js";
import { shareOf, spareAddressSpace, spareWritable } from "../../platform/memory/address-space.js";
import type { BoardTask } from "../ahead/board.js";
import type { Task } from "./shards.js";

const ADDRESS_SPACE_OF_A_WORKER = 2 ** 30;
/** Newer versions of V8 make a thread's 512 MiB for compiled code writable from the start. */
const WRITABLE_BYTES_OF_A_WORKER = 640 * 2 ** 20;
/** Past this many unfinished tasks for each worker, they are too far behind to be of use. */
const LONGEST_BACKLOG = 256;

/** For the base caches of all workers together. */
const ALL_RINGS_BYTES = 48 * 2 ** 20;
const SMALLEST_RING_BYTES = 2 ** 22;

export type AnyTask = Task | BoardTask;

/** What every worker starts with. Each takes the next of the `places`, by counting in `taken`. */
export interface WorkerSetup {
  memory: KernelMemory;
  places: { area: Address; cache: Address }[];
  taken: Int32Array;
  ringBytes: number;
}

/** One set of piscina threads, from their start to their end. */
export class Workers {
  isBroken = false;
  private backlog = 0;
  private readonly blocks: Block[] = [];
  private readonly piscina: Piscina;

  /** Throws if the threads cannot start. `onChange` hears of each task's end, and of each failure. */
  constructor(
    readonly count: number,
    file: string,
    private readonly onChange: () => void,
  ) {
    // V8 ends the whole process if a new thread cannot reserve its memory.
    if (count * ADDRESS_SPACE_OF_A_WORKER > shareOf(spareAddressSpace())) throw new Error("too little address space");
    if (count * WRITABLE_BYTES_OF_A_WORKER > shareOf(spareWritable())) throw new Error("too little memory");
    const { Piscina: Threads }: typeof import("piscina") = loadModule("piscina", () => installedRequire()("piscina"));
    try {
      this.piscina = new Threads({
        workerData: this.setUp(),
        filename: file,
        minThreads: count,
        maxThreads: count,
        // Tasks then go straight to the workers, and never wait in a queue that only our event loop can move.
        concurrentTasksPerWorker: LONGEST_BACKLOG * 4,
        recordTiming: false,
        // The host's own flags, such as `--eval` or a loader, are not meant for these threads.
        execArgv: [],
      });
    } catch (error) {
      this.release();
      throw error;
    }
    this.piscina.on("error", () => this.fail());
    // Idle workers keep no process alive, but Jest reports every async resource that has not ended as an open handle.
    this.piscina.emitDestroy();
  }

  get hasRoom(): boolean {
    return !this.isBroken && this.backlog < LONGEST_BACKLOG * this.count;
  }

  /** `onEnd` is called once the task will run no more, whether or not it failed. */
  run(task: AnyTask, onEnd: () => void): void {
    const end = (hasFailed: boolean): void => {
      this.backlog--;
      this.isBroken ||= hasFailed;
      onEnd();
      this.onChange();
    };
    this.backlog++;
    this.piscina.run(task).then(
      () => end(false),
      () => end(true),
    );
  }

  stop(): void {
    // Their memory is given back only once they have surely ended.
    this.piscina.destroy().then(
      () => this.release(),
      () => {},
    );
  }

  private setUp(): WorkerSetup {
    const share = 2 ** Math.floor(Math.log2(ALL_RINGS_BYTES / this.count));
    const ringBytes = Math.max(SMALLEST_RING_BYTES, Math.min(RING_BYTES, share));
    const keep = (block: Block): Address => {
      this.blocks.push(block);
      return block.address;
    };
    const places = Array.from({ length: this.count }, () => ({
      area: keep(Block.zeroed(AREA_BYTES)),
      cache: keep(newCacheBlock(ringBytes)),
    }));
    return { memory: kernelMemory(), places, taken: new Int32Array(new SharedArrayBuffer(4)), ringBytes };
  }

  private release(): void {
    for (const block of this.blocks.splice(0)) block.release();
  }

  private fail(): void {
    this.isBroken = true;
    this.onChange();
  }
}
