import { STREAM_THRESHOLD } from "../../objects/stream.js";
import type { Engine } from "../engine.js";
import { take } from "../schedule/budget.js";
import type { Pacer } from "../schedule/pacer.js";
import { type ContentWindow, type Wanted, WINDOWS } from "./window.js";

/** The contents of one object, however often it was asked for in a batch. */
export interface Content {
  /** Undefined if it could not be read. */
  data: Buffer | undefined;
  /** How many of the batch's names have still to be given it. */
  uses: number;
}

/** Objects on their way into buffers. It ends, and gives its window back, whether or not anybody waits for it. */
export interface Batch {
  /** One for each object that it took. Undefined where there was none, or it is too large for a window. */
  contents: (Content | undefined)[];
  bytes: number;
  done: Promise<void>;
}

/** Objects smaller than this are cut from a shared slab, as Node's own small buffers are. */
const SMALL_BYTES = 2 ** 12;
const SLAB_BYTES = 2 ** 14;

/** `fill` copies out of shared memory at full speed, which `copy` and `set` do not. */
function copyOut({ bytes }: ContentWindow, at: number, size: number): Buffer {
  return size === 0 ? Buffer.alloc(0) : Buffer.allocUnsafeSlow(size).fill(bytes.subarray(at, at + size));
}

async function collect(
  engine: Engine,
  window: ContentWindow,
  placed: Content[],
  places: number[],
  pacer: Pacer,
): Promise<void> {
  // The workers have begun. This thread first lets its caller take the batch before.
  await pacer.pause();
  const failed = new Set((await window.finish(engine, pacer)).map(({ at }) => at));
  for (let first = 0, end = 1; first < placed.length; first = end++) {
    const isSmall = (index: number): boolean => places[index + 1] - places[index] < SMALL_BYTES;
    while (end < placed.length && isSmall(first) && isSmall(end) && places[end + 1] - places[first] <= SLAB_BYTES)
      end++;
    const slab = copyOut(window, places[first], places[end] - places[first]);
    for (let index = first; index < end; index++) {
      if (failed.has(places[index])) continue;
      placed[index].data =
        end - first === 1 ? slab : slab.subarray(places[index] - places[first], places[index + 1] - places[first]);
    }
    if (pacer.isDue) await pacer.pause();
  }
}

/** Starts on as many objects, from `from` on, as `mostBytes` and one window hold. */
export async function startBatch(
  engine: Engine,
  objects: (Wanted | undefined)[],
  from: number,
  mostBytes: number,
  ahead: number,
  pacer: Pacer,
): Promise<Batch> {
  const lease = await take(WINDOWS);
  const window = lease.value;
  const end = (): Promise<void> => window.reset().finally(lease.release);
  const known = new Map<string, Content>();
  const contents: (Content | undefined)[] = [];
  const placed: Content[] = [];
  const places: number[] = [];
  try {
    pacer.check();
    for (let index = from; index < objects.length; index++) {
      const object = objects[index];
      let content = object && known.get(object.oid);
      if (object && !content && object.size < STREAM_THRESHOLD) {
        if (!window.hasRoom(object.size) || (placed.length > 0 && window.at + object.size > mostBytes)) break;
        content = { data: undefined, uses: 0 };
        known.set(object.oid, content);
        placed.push(content);
        places.push(window.add(object));
      }
      if (content) content.uses++;
      contents.push(content);
    }
    places.push(window.at);
    window.launch(
      engine,
      ((objects.length - from - contents.length + ahead) * placed.length) / Math.max(1, contents.length),
    );
  } catch (error) {
    await end();
    throw error;
  }
  const done = collect(engine, window, placed, places, pacer).finally(end);
  done.catch(() => {});
  return { contents, bytes: window.at, done };
}
