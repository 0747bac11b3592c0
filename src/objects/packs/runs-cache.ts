import { releaseWhenIdle } from "../../platform/idle.js";
import { shareOf, spareMemory } from "../../platform/memory/address-space.js";
import type { Runs } from "./runs.js";

const BYTES_OF_A_RUN = 16;
const BYTES_OF_AN_ENTRY = 512;
/** Under a limit on memory, a cache takes at most this much of the thread's share. */
const PART_OF_THE_SHARE = 1 / 4;

/** The objects that were used last, up to a number of bytes and until the thread is idle. A root counts once. */
export class RunsCache {
  /** The least recently used comes first. */
  private readonly objects = new Map<string, Runs>();
  private readonly usersOfRoots = new Map<Buffer, number>();
  private bytes = 0;

  constructor(private readonly mostBytes: number) {}

  get(key: string): Runs | undefined {
    const object = this.objects.get(key);
    if (object && this.objects.delete(key)) this.objects.set(key, object);
    return object;
  }

  /** Nobody may write to the object's bytes from now on. */
  add(key: string, object: Runs): void {
    const most = Math.min(this.mostBytes, shareOf(spareMemory() + this.bytes) * PART_OF_THE_SHARE);
    if (object.root.length > most || this.objects.has(key)) return;
    this.objects.set(key, object);
    this.count(object, 1);
    this.shrinkTo(most);
    releaseWhenIdle(this.clear);
  }

  private readonly clear = (): void => this.shrinkTo(0);

  private shrinkTo(most: number): void {
    for (const [key, object] of this.objects) {
      if (this.bytes <= most) return;
      this.objects.delete(key);
      this.count(object, -1);
    }
  }

  private count({ root, inserted, origins }: Runs, change: 1 | -1): void {
    const before = this.usersOfRoots.get(root) ?? 0;
    const after = before + change;
    if (after > 0) this.usersOfRoots.set(root, after);
    else this.usersOfRoots.delete(root);
    const rootBytes = before === 0 || after === 0 ? root.length : 0;
    this.bytes += change * (rootBytes + inserted.length + origins.length * BYTES_OF_A_RUN + BYTES_OF_AN_ENTRY);
  }
}
