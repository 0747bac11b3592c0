import { ContentWindow } from "../../../batch/contents/window.js";
import type { Engine } from "../../../batch/engine.js";
import { streamObject } from "../../../objects/stream.js";
import type { ByteString } from "../../../text.js";
import type { Output } from "../../output/output.js";

/**
 * Replies with contents, in order. They gather in a window that the pool fills while the main thread
 * writes out the window before it and lays out the one after.
 */
export class ContentReplies {
  /** About how many more objects are known to be coming. */
  ahead = 0;
  private open: ContentWindow;
  private filling: ContentWindow | undefined;
  private spare: ContentWindow | undefined;

  constructor(
    private readonly engine: Engine,
    private readonly out: Output,
  ) {
    this.open = new ContentWindow(engine);
  }

  /** Whether `add` can take this much now. If not, await `makeRoom`. */
  hasRoom(size: number): boolean {
    return this.open.hasRoom(size);
  }

  text(text: ByteString): void {
    this.open.addText(text);
  }

  /** For an object below STREAM_THRESHOLD. */
  add(oid: string, type: number, size: number): void {
    this.open.addObject(oid, type, size);
  }

  async makeRoom(): Promise<void> {
    const full = this.open;
    full.launch(this.ahead);
    const earlier = this.filling;
    this.filling = full;
    this.open = earlier ?? this.spare ?? new ContentWindow(this.engine);
    this.spare = undefined;
    if (earlier) await this.write(earlier);
  }

  /** Writes all that has been added. */
  async drain(): Promise<void> {
    if (this.open.length > 0) await this.makeRoom();
    const last = this.filling;
    if (!last) return;
    this.filling = undefined;
    this.spare = last;
    await this.write(last);
  }

  async stream(oid: string, size: number): Promise<void> {
    await this.drain();
    for await (const piece of streamObject(() => this.engine.host.objects.store, oid, size)) this.out.data(piece);
  }

  /** All before an unreadable object is written, and nothing after it. */
  private async write(window: ContentWindow): Promise<void> {
    try {
      const [failure] = await window.finish();
      this.out.data(window.bytes.subarray(0, failure?.at ?? window.length));
      if (failure) throw failure.error;
    } catch (error) {
      await this.filling?.reset();
      throw error;
    } finally {
      await window.reset();
    }
  }
}
