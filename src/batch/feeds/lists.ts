import { kernel } from "../../kernel/host/instance.js";
import { CHUNK_NAMES } from "../../kernel/names/layout.js";
import type { Feed } from "../job.js";

/** The names of a library call, in which bytes have been turned to text. */
export function nameFeed(names: readonly unknown[]): Feed {
  let next = 0;
  return {
    isStream: false,
    isReady: () => true,
    remaining: () => names.length - next,
    fill(chunk) {
      const { digits, words, text } = chunk;
      const taken = names.slice(next, next + CHUNK_NAMES);
      for (let index = 0; index < taken.length; index++) {
        const name = taken[index];
        digits[index] = typeof name === "string" && name.length <= words * 8 ? name.length : 0;
        if (digits[index] === 0) taken[index] = "";
      }
      // A character past 255 would be cut to a byte that may be a digit.
      text[text.write(taken.join("\n").replace(/[^\0-\xff]/g, "?"), "latin1")] = 0;
      kernel().calls.readNames(chunk.address, taken.length, words);
      chunk.list = { names, from: next };
      chunk.count = taken.length;
      next += taken.length;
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
      const room = CHUNK_NAMES * chunk.words;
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
