import { reserve } from "../area";
import { MAX_ID_BYTES } from "../layout";
import { writeHex } from "./hex";
import { WORD_DIGITS } from "./rows";

const SLOTS: u32 = 64;
const SLOT_BYTES: usize = MAX_ID_BYTES * 2;

/** Abbreviations are written here, one to a slot, and last until the ring comes round. Users get copies. */
const RING = reserve(SLOTS * SLOT_BYTES);
let nextSlot: u32 = 0;

/** Writes the first `length` digits of a row into the ring's next slot, and returns where the slot starts. */
export function findUniqueAbbrev(id: usize, length: u32): usize {
  const slot = RING + nextSlot * SLOT_BYTES;
  nextSlot = (nextSlot + 1) % SLOTS;
  writeHex(slot, id, (length + WORD_DIGITS - 1) / WORD_DIGITS);
  return slot;
}
