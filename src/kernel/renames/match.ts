import { bitsFor } from "../bytes";
import { append, Columns, columnOf, lengthOf, setLength, takeLast, withRoom } from "../columns";
import { pieceLength } from "./cut";
import { MATCHED_SLOTS, PIECE_BYTES, PIECES, TARGET_SLOTS } from "./layout";

/**
 * Counts the bytes that other files share with one target. TARGET_SLOTS is a hash table of the target's pieces, with
 * linear probing, and at most half full. MATCHED_SLOTS lists the slots that the present file has drawn on.
 */
@unmanaged
class Matcher extends Columns {
  slotMask: u32;
  usedSlots: u32;
}

@unmanaged
class PieceCount {
  piece: u64;
  /** How often the target has it, and how many of those the present file has matched. */
  count: u32;
  matched: u32;
}

const SLOT_BYTES: u32 = offsetof<PieceCount>();

function slotAt(matcher: Matcher, slot: u32): PieceCount {
  return changetype<PieceCount>(columnOf(matcher, TARGET_SLOTS) + slot * SLOT_BYTES);
}

function slotOf(matcher: Matcher, piece: u64): u32 {
  let slot = ((piece >> 32) as u32) & matcher.slotMask;
  while (slotAt(matcher, slot).piece !== 0 && slotAt(matcher, slot).piece !== piece)
    slot = (slot + 1) & matcher.slotMask;
  return slot;
}

/** Empties the table, and gives it room for so many different pieces. */
export function beginTarget(matcher: Matcher, pieces: u32): void {
  const slots: u32 = 2 << bitsFor(pieces);
  memory.fill(withRoom(matcher, TARGET_SLOTS, slots, SLOT_BYTES), 0, slots * SLOT_BYTES);
  setLength(matcher, MATCHED_SLOTS, 0);
  matcher.slotMask = slots - 1;
  matcher.usedSlots = 0;
}

/**
 * Adds a run of PIECES to the target. A very large one is compared in several rounds, each of which takes only its own
 * share of the hashes. False if the table is full, so that more rounds are needed.
 */
export function addToTarget(matcher: Matcher, from: u32, to: u32, round: u32, rounds: u32): bool {
  for (let at = from; at < to; at += PIECE_BYTES) {
    const piece = load<u64>(columnOf(matcher, PIECES) + at);
    if (((piece as u32) >> 8) % rounds !== round) continue;
    const slot = slotAt(matcher, slotOf(matcher, piece));
    if (slot.count++ > 0) continue;
    slot.piece = piece;
    if (++matcher.usedSlots > (matcher.slotMask + 1) >> 1) return false;
  }
  return true;
}

export function beginSource(matcher: Matcher): void {
  while (lengthOf(matcher, MATCHED_SLOTS) > 0) slotAt(matcher, takeLast(matcher, MATCHED_SLOTS)).matched = 0;
}

/** How many bytes of a run of PIECES the target has too. It stops short once more than `mostUnshared` are not. */
export function matchPieces(matcher: Matcher, from: u32, to: u32, mostUnshared: u32): u32 {
  let shared: u32 = 0;
  for (let at = from, unshared: u32 = 0; at < to && unshared <= mostUnshared; at += PIECE_BYTES) {
    const piece = load<u64>(columnOf(matcher, PIECES) + at);
    const number = slotOf(matcher, piece);
    const slot = slotAt(matcher, number);
    if (slot.matched === slot.count) unshared += pieceLength(piece);
    else {
      shared += pieceLength(piece);
      if (slot.matched++ === 0) append(matcher, MATCHED_SLOTS, number);
    }
  }
  return shared;
}
