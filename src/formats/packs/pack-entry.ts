import { TAG } from "../ids/oid.js";

export const OFFSET_DELTA = 6;
const REF_DELTA = 7;
export const PACK_HEADER_BYTES = 12;
export const MAX_ENTRY_HEADER = 64;

/**
 * The header of a pack entry. In a varint, each byte with its top bit set is followed by another.
 *
 *   more, type:3, size:4 | (more, size:7)*  | base | zlib stream
 *
 * The base of an offset delta is a distance back in the pack, and that of a ref delta is an id.
 * One of these is reused for every entry, since the hot loops allocate nothing.
 */
export class PackEntry {
  type = 0;
  /** What the stream inflates to. For a delta that is the delta's own length, not the object's. */
  size = 0;
  baseDistance = 0;
  /** The header's length. A ref delta's base id makes up the end of it. */
  length = 0;

  /** False if the bytes are no entry. */
  parse(bytes: Uint8Array, start: number, hashBytes: number): boolean {
    const end = Math.min(bytes.length, start + MAX_ENTRY_HEADER);
    let at = start;
    if (at >= end) return false;
    let byte = bytes[at++];
    const type = (byte >> 4) & 7;
    let size = byte & 15;
    for (let scale = 16; byte & 128; scale *= 128) {
      if (at >= end) return false;
      byte = bytes[at++];
      size += (byte & 127) * scale;
    }
    if (type === OFFSET_DELTA) {
      let distance = -1;
      do {
        if (at >= end) return false;
        byte = bytes[at++];
        distance = (distance + 1) * 128 + (byte & 127);
      } while (byte & 128);
      this.baseDistance = distance;
    } else if (type === REF_DELTA) at += hashBytes;
    else if (type === 0 || type > TAG) return false;
    this.type = type;
    this.size = size;
    this.length = at - start;
    return at <= end && size <= Number.MAX_SAFE_INTEGER;
  }
}

/**
 * The fast form of `parse` for a walk down a chain, with no branch on lengths. Returns an offset delta's
 * distance, or minus a whole object's type. Any other header, and one with a varint of more than four
 * bytes, gives 0. Eight bytes must be readable.
 */
export function quickLink(view: DataView, at: number): number {
  const head = view.getInt32(at);
  const type = (head >> 28) & 7;
  const sizeBits = Math.clz32(~head & 0x80808080);
  if (sizeBits === 32) return 0;
  if (type !== OFFSET_DELTA) return type <= TAG ? 0 - type : 0;
  const tail = view.getInt32(at + 1 + (sizeBits >> 3));
  const moreBits = Math.clz32(~tail & 0x80808080);
  if (moreBits === 32) return 0;
  // Each byte but the last counts one more than its seven bits, and its top bit supplies that one.
  const bytes = (tail >>> (24 - moreBits)) | 0;
  const groups = ((bytes & 0x7f7f7f7f) + ((bytes >>> 7) & 0x01010101)) | 0;
  return (groups & 255) + ((groups >> 1) & 0x7f80) + ((groups >> 2) & 0x3fc000) + ((groups >>> 24) << 21);
}

/** The object count from `"PACK", version, count`, or -1 if that is not what the bytes hold. */
export function packObjectCount(header: Buffer): number {
  if (header.length < PACK_HEADER_BYTES || header.toString("latin1", 0, 4) !== "PACK") return -1;
  const version = header.readUInt32BE(4);
  return version === 2 || version === 3 ? header.readUInt32BE(8) : -1;
}
