import { STREAM_THRESHOLD } from "../../objects/stream.js";
import { denseArray } from "../../platform/memory/large-memory.js";
import type { Engine } from "../engine.js";
import { take } from "../schedule/budget.js";
import type { Pacer } from "../schedule/pacer.js";
import type { Wanted } from "./wanted.js";
import { type ContentWindow, windowStock } from "./window.js";

/** Some rows of a list, on their way into memory. It ends, and gives its window back, whether or not anybody waits for it. */
export interface Batch {
  from: number;
  /** For each row, where in the bytes its contents are. -1 if it has none, or is too large or damaged to have been read. */
  places: number[];
  bytes: Promise<Buffer>;
}

/** For all readers of a thread together. Past it, each gets the least. */
const READ_AHEAD_BYTES = 64 * 2 ** 20;
const LEAST_BATCH_BYTES = 2 ** 18;
const MOST_BATCH_BYTES = 16 * 2 ** 20;

let unclaimed = READ_AHEAD_BYTES;
/** A reader that is never closed keeps its share only until it is collected. */
const abandoned = new FinalizationRegistry<{ bytes: number }>((share) => {
  unclaimed += share.bytes;
});

/**
 * Reads for a caller that takes its time, and may never come back. So a batch ends up in one of
 * the reader's own two buffers, where it lasts until the second batch after it is started.
 */
export class ReadAhead {
  private readonly buffers: Buffer[] = [Buffer.alloc(0), Buffer.alloc(0)];
  private readonly share = { bytes: 0 };
  private turn = 0;

  constructor(
    private readonly engine: Engine,
    private readonly pacer: Pacer,
  ) {
    abandoned.register(this, this.share);
  }

  /**
   * Starts on as many rows as there is room for. Row `n` is the same object as row `twins[n]`, which is no later.
   * `ahead` is about how many more are known to follow the list.
   */
  async start(wanted: Wanted, twins: Int32Array, from: number, ahead: number): Promise<Batch> {
    const { engine } = this;
    const lease = await take(windowStock(engine.host.objects.hash));
    const window = lease.value;
    const end = (): Promise<void> => window.reset().finally(lease.release);
    const turn = this.turn++ % 2;
    const places: number[] = [];
    try {
      this.pacer.check();
      const most = Math.min(MOST_BATCH_BYTES, Math.max(LEAST_BATCH_BYTES, this.buffers[turn].length, unclaimed / 2));
      for (let row = from; row < twins.length; row++) {
        const size = wanted.sizes[row];
        if (wanted.types[row] === 0 || size >= STREAM_THRESHOLD) places.push(-1);
        else if (twins[row] < row && twins[row] >= from) places.push(places[twins[row] - from]);
        else if (window.hasRoom(size) && (window.at === 0 || window.at + size <= most))
          places.push(window.add(wanted, row));
        else break;
      }
      window.launch(engine, (twins.length - from - places.length + ahead) / Math.max(1, places.length));
      this.reserve(turn, window.at);
    } catch (error) {
      await end();
      throw error;
    }
    const bytes = this.collect(window, places, this.buffers[turn]).finally(end);
    bytes.catch(() => {});
    return { from, places, bytes };
  }

  close(): void {
    unclaimed += this.share.bytes;
    this.share.bytes = 0;
  }

  private reserve(turn: number, length: number): void {
    const more = Math.ceil(length * 1.25) - this.buffers[turn].length;
    if (length <= this.buffers[turn].length) return;
    const memory = denseArray(Uint8Array, this.buffers[turn].length + more);
    this.buffers[turn] = Buffer.from(memory.buffer, memory.byteOffset, memory.length);
    this.share.bytes += more;
    unclaimed -= more;
  }

  private async collect(window: ContentWindow, places: number[], buffer: Buffer): Promise<Buffer> {
    const { engine, pacer } = this;
    // The workers have begun. This thread first lets the caller take the batch before.
    if (window.isShared) await pacer.pause();
    const failed = new Set((await window.finish(engine, pacer, buffer)).map(({ at }) => at));
    for (let row = 0; failed.size > 0 && row < places.length; row++) if (failed.has(places[row])) places[row] = -1;
    return buffer;
  }
}
