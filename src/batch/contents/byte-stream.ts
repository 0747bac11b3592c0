import { streamObject } from "../../objects/stream.js";
import type { Engine } from "../engine.js";
import { type Lease, take } from "../schedule/budget.js";
import type { Pacer } from "../schedule/pacer.js";
import { type ContentWindow, windowStock } from "./window.js";

/**
 * Text and contents as one stream of bytes, in order. They gather in a window that the pool fills while the main
 * thread writes out the window before it and lays out the one after.
 */
export class ContentStream {
  /** About how many more objects are known to be coming. */
  ahead = 0;
  private filling: ContentWindow | undefined = undefined;
  private readonly pacer: Pacer;

  private constructor(
    private readonly engine: Engine,
    private readonly write: (bytes: Uint8Array) => void,
    private readonly leases: Lease<ContentWindow>[],
    /** The window to lay out. Where it has no room, await `makeRoom`. */
    public open: ContentWindow,
  ) {
    this.pacer = engine.pacerFor({});
  }

  static async start(engine: Engine, write: (bytes: Uint8Array) => void): Promise<ContentStream> {
    const stock = windowStock(engine.host.objects.hash);
    const leases = [await take(stock), await take(stock)];
    return new ContentStream(engine, write, leases, leases[0].value);
  }

  async makeRoom(): Promise<void> {
    const [full, earlier] = [this.open, this.filling];
    full.launch(this.engine, this.ahead / Math.max(1, full.length));
    this.filling = full;
    this.open = this.leases[full === this.leases[0].value ? 1 : 0].value;
    if (earlier) await this.writeOut(earlier);
  }

  /** Writes all that has been laid out. */
  async drain(): Promise<void> {
    if (this.open.at > 0) await this.makeRoom();
    const last = this.filling;
    if (!last) return;
    this.filling = undefined;
    // The window that has been touched already is the cheaper to go on with.
    this.open = last;
    await this.writeOut(last);
  }

  /** For an object of STREAM_THRESHOLD or more. */
  async stream(oid: string, size: number): Promise<void> {
    await this.drain();
    for await (const piece of streamObject(() => this.engine.host.objects.store, oid, size)) this.write(piece);
  }

  async end(): Promise<void> {
    try {
      await this.drain();
    } finally {
      for (const lease of this.leases) lease.release();
    }
  }

  /** All before an unreadable object is written, and nothing after it. */
  private async writeOut(window: ContentWindow): Promise<void> {
    try {
      const [failure] = await window.finish(this.engine, this.pacer);
      this.write(window.bytes.subarray(0, failure?.at ?? window.at));
      if (failure) throw failure.error;
    } catch (error) {
      await this.filling?.reset();
      throw error;
    } finally {
      await window.reset();
    }
  }
}
