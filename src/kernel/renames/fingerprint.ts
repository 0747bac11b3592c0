import { get, put } from "../bytes";
import { columnOf, lengthOf, setLength, withRoom } from "../columns";
import { CUT_TALLY, FINGERPRINTS, TARGET_TALLY } from "./layout";
import { addToBucket, amountsOf, emptyTally, Matcher, usedOf } from "./tally";

/**
 * A fingerprint is a tally without its empty buckets, as a run of cells in FINGERPRINTS. An amount that needs more
 * than AMOUNT_BITS is written as 0, and then has the next cell to itself.
 *
 *   (bucket:17 amount:15 | large amount?)[]
 */

const AMOUNT_BITS: u32 = 15;
const AMOUNT_MASK: u32 = (1 << AMOUNT_BITS) - 1;

/** Adds to `keeper` the fingerprint of the file that `matcher` has cut. Returns whether the file has a CRLF, and so would have another if it were binary and not text. */
export function endCut(matcher: Matcher, keeper: Matcher): bool {
  const count = lengthOf(matcher, CUT_TALLY + 1);
  let cell = lengthOf(keeper, FINGERPRINTS);
  const cells = withRoom(keeper, FINGERPRINTS, cell + 2 * count, 4);
  const amounts = columnOf(matcher, CUT_TALLY);
  const used = columnOf(matcher, CUT_TALLY + 1);
  for (let index: u32 = 0; index < count; index++) {
    const bucket = get(used, index);
    const amount = get(amounts, bucket);
    put(cells, cell++, (bucket << AMOUNT_BITS) | (amount > AMOUNT_MASK ? 0 : amount));
    if (amount > AMOUNT_MASK) put(cells, cell++, amount);
  }
  setLength(keeper, FINGERPRINTS, cell);
  return matcher.hasCrlf;
}

/** Makes a fingerprint the one with which others are compared. */
export function setTarget(matcher: Matcher, from: u32, to: u32): void {
  const amounts = amountsOf(matcher, TARGET_TALLY);
  const cells = columnOf(matcher, FINGERPRINTS);
  const used = usedOf(matcher, TARGET_TALLY);
  let count: u32 = 0;
  emptyTally(matcher, TARGET_TALLY);
  for (let cell = from; cell < to; cell++) {
    const entry = get(cells, cell);
    const amount = entry & AMOUNT_MASK ? entry & AMOUNT_MASK : get(cells, ++cell);
    count = addToBucket(amounts, used, count, entry >> AMOUNT_BITS, amount);
  }
  setLength(matcher, TARGET_TALLY + 1, count);
}

/** How many bytes a fingerprint shares with the target. It stops short once more than `mostUnshared` are not shared. */
export function sharedBytes(matcher: Matcher, from: u32, to: u32, mostUnshared: u32): u32 {
  const amounts = columnOf(matcher, TARGET_TALLY);
  const cells = columnOf(matcher, FINGERPRINTS);
  let shared: u32 = 0;
  for (let at = cells + from * 4, end = cells + to * 4, total: u32 = 0; at < end; at += 4) {
    const entry = load<u32>(at);
    let amount = entry & AMOUNT_MASK;
    if (amount === 0) {
      at += 4;
      amount = load<u32>(at);
    }
    total += amount;
    shared += min(amount, get(amounts, entry >> AMOUNT_BITS));
    if (total - shared > mostUnshared) break;
  }
  return shared;
}
