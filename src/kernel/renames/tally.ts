import { get, put } from "../bytes";
import { Columns, columnOf, lengthOf, setLength, withRoom } from "../columns";
import { BUCKETS } from "./layout";

/** A tally has the bytes of one file's pieces, by bucket. Its second column lists the buckets that are not empty. */

@unmanaged
export class Matcher extends Columns {
  /** Whether the file that is being cut has a carriage return just before a line feed. */
  hasCrlf: bool;
}

/** Where the amounts are. They never move. */
export function amountsOf(matcher: Matcher, tally: u32): usize {
  return withRoom(matcher, tally, BUCKETS, 4);
}

/** Where the list of buckets is. It has room for them all, and for the one more that `addToBucket` may write. */
export function usedOf(matcher: Matcher, tally: u32): usize {
  return withRoom(matcher, tally + 1, BUCKETS + 1, 4);
}

/** Returns the new length of the list. Whether a bucket is empty cannot be foreseen, so there is no branch on it. */
export function addToBucket(amounts: usize, used: usize, count: u32, bucket: u32, bytes: u32): u32 {
  const amount = get(amounts, bucket);
  put(amounts, bucket, amount + bytes);
  put(used, count, bucket);
  return count + u32(amount === 0);
}

export function emptyTally(matcher: Matcher, tally: u32): void {
  const amounts = columnOf(matcher, tally);
  const used = columnOf(matcher, tally + 1);
  for (let left = lengthOf(matcher, tally + 1); left > 0; left--) put(amounts, get(used, left - 1), 0);
  setLength(matcher, tally + 1, 0);
}
