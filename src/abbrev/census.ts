import { digitsInCommon, formatId, MAX_WORDS, MIN_PREFIX } from "../formats/ids/oid.js";

/** Counts how many digits each id needs, from ids that arrive in ascending order. It keeps only the last one. */
export class Census {
  count = 0;
  /** `needing[n]` ids are unique at `n` digits and not at fewer. Complete after `finish`. */
  readonly needing: Float64Array = new Float64Array(MAX_WORDS * 8 + 1);
  /** The longest prefixes that two ids share, longest first. */
  readonly worst: string[] = [];
  private readonly last = new Int32Array(MAX_WORDS);
  private sharedBeforeLast = 0;
  private leastToList = MIN_PREFIX;

  constructor(
    private readonly words: number,
    private readonly listed: number,
  ) {}

  add(ids: Int32Array, at: number): void {
    const { last, words } = this;
    if (this.count++ > 0) {
      const shared = digitsInCommon(last, 0, ids, at, words);
      this.settleLast(shared);
      if (shared >= this.leastToList) this.list(formatId(last, 0, words).slice(0, shared));
    }
    for (let word = 0; word < words; word++) last[word] = ids[at + word];
  }

  finish(): void {
    if (this.count > 0) this.settleLast(0);
  }

  /** How many ids share their first `length` digits with another. */
  ambiguousAt(length: number): number {
    return this.needing.subarray(length + 1).reduce((sum, count) => sum + count, 0);
  }

  private settleLast(sharedAfter: number): void {
    this.needing[Math.max(MIN_PREFIX, Math.max(this.sharedBeforeLast, sharedAfter) + 1)]++;
    this.sharedBeforeLast = sharedAfter;
  }

  private list(prefix: string): void {
    const { worst } = this;
    if (!worst.includes(prefix)) worst.push(prefix);
    worst.sort((a, b) => b.length - a.length).splice(this.listed);
    if (worst.length === this.listed) this.leastToList = (worst.at(-1)?.length ?? Infinity) + 1;
  }
}

/**
 * The least length at which the chance that any two of `objects` random ids collide is at most `risk`.
 * There are n(n-1)/2 pairs, each colliding with chance 16^-length, so that chance is 1 - exp(-pairs / 16^length).
 */
export function lengthForRisk(objects: number, risk: number): number {
  const pairs = Math.max(0, (objects * (objects - 1)) / 2);
  return Math.max(MIN_PREFIX, Math.ceil(Math.log2(pairs / -Math.log1p(-risk)) / 4));
}
