import { parseId } from "../../formats/ids/oid.js";
import { fromText } from "../../text.js";
import type { Feed } from "../names/chunk.js";

/** The names of a library call. */
export function nameFeed(names: readonly unknown[]): Feed {
  let next = 0;
  return {
    isStream: false,
    isReady: () => true,
    remaining: () => names.length - next,
    fill(chunk) {
      const { ids, digits, words } = chunk;
      chunk.count = Math.min(chunk.capacity, names.length - next);
      for (let index = 0; index < chunk.count; index++) {
        const name = names[next++];
        const text =
          typeof name === "string"
            ? name
            : name instanceof Uint8Array && name.length <= words * 8
              ? fromText(name)
              : "";
        digits[index] = parseId(text, ids, index * words, words);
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
