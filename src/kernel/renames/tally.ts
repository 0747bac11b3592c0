import { get, put } from "../bytes";
import { append, Columns, columnOf, lengthOf, setLength, withRoom } from "../columns";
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

export function addToBucket(matcher: Matcher, tally: u32, amounts: usize, bucket: u32, bytes: u32): void {
  const amount = get(amounts, bucket);
  if (amount === 0) append(matcher, tally + 1, bucket);
  put(amounts, bucket, amount + bytes);
}

export function emptyTally(matcher: Matcher, tally: u32): void {
  const amounts = columnOf(matcher, tally);
  const used = columnOf(matcher, tally + 1);
  for (let left = lengthOf(matcher, tally + 1); left > 0; left--) put(amounts, get(used, left - 1), 0);
  setLength(matcher, tally + 1, 0);
}
