import { parseId } from "../../formats/ids/oid.js";
import type { Feed } from "../job.js";

/** The names of a library call, in which bytes have been turned to text. */
export function nameFeed(names: readonly unknown[]): Feed {
  let next = 0;
  return {
    isStream: false,
    isReady: () => true,
    remaining: () => names.length - next,
    fill(chunk) {
      const { ids, digits, words } = chunk;
      chunk.count = Math.min(chunk.capacity, names.length - next);
      chunk.list = { names, from: next };
      for (let index = 0; index < chunk.count; index++) {
        const name = names[next++];
        digits[index] = typeof name === "string" ? parseId(name, ids, index * words, words) : 0;
      }
      return chunk.count > 0;
    },
  };
}

/** Full ids, as runs of rows. `total` is about how many there are. */
export function idFeed(runs: Iterable<Int32Array>, total: number): Feed {
  const iterator = runs[Symbol.iterator]();
  let run: Int32Array | undefined = new Int32Array(0);
  let given = 0;
  return {
    isStream: false,
    isReady: () => true,
    remaining: () => Math.max(0, total - given),
    fill(chunk) {
      const room = chunk.capacity * chunk.words;
      let filled = 0;
      while (run && filled < room) {
        const part: Int32Array = run.subarray(0, room - filled);
        chunk.ids.set(part, filled);
        filled += part.length;
        run = part.length < run.length ? run.subarray(part.length) : iterator.next().value;
      }
      chunk.count = filled / chunk.words;
      chunk.digits.fill(chunk.words * 8, 0, chunk.count);
      given += chunk.count;
      return chunk.count > 0;
    },
  };
}
