import { findId } from "../../formats/ids/id-search.js";
import { MAX_WORDS, TAG } from "../../formats/ids/oid.js";
import { inflateHead } from "../../formats/packs/deflate-head.js";
import { deltaResultSize } from "../../formats/packs/delta.js";
import { MAX_ENTRY_HEADER, OFFSET_DELTA, PACK_HEADER_BYTES, PackEntry } from "../../formats/packs/pack-entry.js";
import { offsetAt } from "../../formats/packs/pack-index.js";
import { checkLimit, LIMITS } from "../../limits.js";
import type { Pack } from "./pack.js";

/** Steps along delta chains, and the type and size that they lead to. Nothing here allocates. */

/** The header that `readEntry` read last. */
export const entry: PackEntry = new PackEntry();

const HEAD_BYTES = 1024;
const MAX_DEPTH = LIMITS["delta depth"];
const baseId = new Int32Array(MAX_WORDS);
const deltaHead = new Uint8Array(20);

export function checkOffset(pack: Pack, offset: number): void {
  if (!(offset >= PACK_HEADER_BYTES && offset < pack.end))
    throw pack.damaged(offset, `${pack.index.path} or a delta points outside the pack,`);
}

/** Fills `entry`, and returns where the entry starts in `pack.data.bytes`. */
export function readEntry(pack: Pack, offset: number): number {
  const { data } = pack;
  checkOffset(pack, offset);
  const at = data.seek(offset, MAX_ENTRY_HEADER);
  if (!entry.parse(data.bytes, at, pack.hash.bytes)) throw pack.damaged(offset, "bad entry header");
  return at;
}

/** The offset of the base of the delta that `readEntry` has just read. A stored pack holds all its bases. */
export function baseOffset(pack: Pack, offset: number, at: number): number {
  if (entry.type === OFFSET_DELTA) {
    if (entry.baseDistance === 0) throw pack.damaged(offset, "a delta is its own base");
    return offset - entry.baseDistance;
  }
  const idAt = at + entry.length - pack.hash.bytes;
  for (let word = 0; word < pack.hash.words; word++) baseId[word] = pack.data.bytes.readInt32BE(idAt + word * 4);
  const position = findId(pack.index.table, baseId, 0);
  if (position < 0) throw pack.damaged(offset, "the base is missing for the delta");
  return offsetAt(pack.index, position);
}

/** Call with each depth reached. A chain longer than the pack has entries can only be a cycle. */
export function checkDepth(pack: Pack, offset: number, depth: number): void {
  if (depth < 64) return;
  if (depth > pack.index.table.count) throw pack.damaged(offset, "deltas form a cycle");
  if (depth > MAX_DEPTH) checkLimit("delta depth", depth, `a chain or cycle of deltas in ${pack.path}`);
}

/** The size of the object whose entry `readEntry` has just read. */
export function objectSize(pack: Pack, offset: number): number {
  if (entry.type <= TAG) return entry.size;
  const { data } = pack;
  // Six bytes hold both sizes of nearly every delta, and each further byte is a symbol to decode.
  for (let want = 6, room = HEAD_BYTES; room <= HEAD_BYTES * 64; want = deltaHead.length, room *= 64) {
    const at = data.seek(offset + entry.length, room);
    const size = deltaResultSize(deltaHead, 0, inflateHead(data.bytes, at, deltaHead, Math.min(want, entry.size)));
    if (size >= 0) return size;
  }
  throw pack.damaged(offset, "unreadable delta");
}

/** The type of the object at `start`, which is that of the whole object at the end of its chain. */
export function objectType(pack: Pack, start: number): number {
  readEntry(pack, rootOffset(pack, start));
  return entry.type;
}

/** The offset of the whole object at the end of a chain. Objects with the same root share their bases. */
export function rootOffset(pack: Pack, start: number): number {
  for (let offset = start, depth = 1; ; depth++) {
    const at = readEntry(pack, offset);
    if (entry.type <= TAG) return offset;
    checkDepth(pack, offset, depth);
    offset = baseOffset(pack, offset, at);
  }
}
