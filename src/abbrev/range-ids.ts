import { digitsInCommon, formatId, MAX_WORDS, MIN_PREFIX, parseId } from "../formats/ids/oid.js";

const id = new Int32Array(MAX_WORDS);

/**
 * A set of ids in which a prefix may be as short as one digit. They are grouped by their first bits, about one to a
 * group, and not sorted further: what shares most with an id is in its own group, or else next to that on either side.
 */
export class RangeIds {
  private readonly ids: Int32Array;
  /** Where each group starts. */
  private readonly starts: Int32Array;
  private readonly shift: number;

  private readonly count: number;

  /** `given` has the ids as rows. */
  constructor(
    given: Int32Array,
    private readonly words: number,
  ) {
    const count = given.length / words;
    this.count = count;
    const shift = Math.max(8, Math.clz32(count | 1));
    const starts = new Int32Array(2 ** (32 - shift) + 1);
    for (let at = 0; at < given.length; at += words) starts[given[at] >>> shift]++;
    for (let group = 1; group < starts.length; group++) starts[group] += starts[group - 1];
    this.ids = new Int32Array(given.length);
    for (let from = 0; from < given.length; from += words) {
      const to = --starts[given[from] >>> shift] * words;
      for (let word = 0; word < words; word++) this.ids[to + word] = given[from + word];
    }
    this.starts = starts;
    this.shift = shift;
  }

  /** Up to `most` of the ids that start with some hex digits, in no order. */
  matches(prefix: string, most = Infinity): string[] {
    const { ids, starts, shift, words } = this;
    const found: string[] = [];
    if (parseId(prefix.padEnd(MIN_PREFIX, "0"), id, 0, words) === 0) return found;
    const last = prefix.length < 8 ? id[0] | (-1 >>> (prefix.length * 4)) : id[0];
    const end = starts[(last >>> shift) + 1];
    for (let row = starts[id[0] >>> shift]; row < end && found.length < most; row++)
      if (digitsInCommon(ids, row * words, id, 0, words) >= prefix.length)
        found.push(formatId(ids, row * words, words));
    return found;
  }

  /** How many digits tell a full id from all the others here, and whether it is one of them itself. */
  measure(oid: string): { length: number; isMember: boolean } {
    const { ids, starts, shift, words } = this;
    parseId(oid, id, 0, words);
    const group = id[0] >>> shift;
    const end = Math.min(this.count, starts[group + 1] + 1);
    let length = 1;
    let isMember = false;
    for (let row = Math.max(0, starts[group] - 1); row < end; row++) {
      const shared = digitsInCommon(ids, row * words, id, 0, words);
      if (shared === words * 8) isMember = true;
      else length = Math.max(length, shared + 1);
    }
    return { length, isMember };
  }
}
