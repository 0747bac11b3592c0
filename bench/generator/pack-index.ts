import { hash } from "node:crypto";

export const ID_SIZE = 20;

/** One element (or `ID_SIZE` bytes) for each object, in pack order. */
export interface PackEntries {
  ids: Buffer;
  crcs: Uint32Array;
  offsets: Float64Array;
}

const LARGE = 0x8000_0000;

/**
 * Pack index, version 2. Integers are big-endian.
 *
 *   magic, version | fanout[256] | ids[n] | crc[n] | offset[n] | largeOffset[] | pack checksum | checksum
 *
 * An offset with its top bit set is a position in largeOffset.
 */
export function encodePackIndex({ ids, crcs, offsets }: PackEntries, packChecksum: Buffer): Buffer {
  const count = offsets.length;
  const fanoutAt = 8;
  const idsAt = fanoutAt + 256 * 4;
  const crcsAt = idsAt + count * ID_SIZE;
  const offsetsAt = crcsAt + count * 4;
  const largeAt = offsetsAt + count * 4;
  const trailerAt = largeAt + offsets.filter((offset) => offset >= LARGE).length * 8;
  const index = Buffer.alloc(trailerAt + 2 * ID_SIZE);
  index.write("\xfftOc\0\0\0\x02", "latin1");

  const order = orderById(ids, count);
  const perFirstByte = new Uint32Array(256);
  let large = 0;
  for (let rank = 0; rank < count; rank++) {
    const entry = order[rank];
    perFirstByte[ids[entry * ID_SIZE]]++;
    for (let i = 0; i < ID_SIZE; i++) index[idsAt + rank * ID_SIZE + i] = ids[entry * ID_SIZE + i];
    index.writeUInt32BE(crcs[entry], crcsAt + rank * 4);
    index.writeUInt32BE(offsets[entry] < LARGE ? offsets[entry] : LARGE + large, offsetsAt + rank * 4);
    if (offsets[entry] >= LARGE) index.writeBigUInt64BE(BigInt(offsets[entry]), largeAt + large++ * 8);
  }
  for (let byte = 0, total = 0; byte < 256; byte++) {
    total += perFirstByte[byte];
    index.writeUInt32BE(total, fanoutAt + byte * 4);
  }

  index.set(packChecksum, trailerAt);
  index.set(hash("sha1", index.subarray(0, -ID_SIZE), "buffer"), trailerAt + ID_SIZE);
  return index;
}

const POSITIONS = 2 ** 27;

/**
 * A double holds 26 bits of the id above 27 bits of position, so the native sort needs no comparator.
 * An insertion sort then settles the few ids that share those 26 bits.
 */
function orderById(ids: Buffer, count: number): Uint32Array {
  const keys = new Float64Array(count);
  for (let i = 0; i < count; i++) keys[i] = (ids.readUInt32BE(i * ID_SIZE) >>> 6) * POSITIONS + i;
  keys.sort();

  const id = (entry: number): Buffer => ids.subarray(entry * ID_SIZE, (entry + 1) * ID_SIZE);
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const entry = keys[i] % POSITIONS;
    const prefix = keys[i] - entry;
    let rank = i;
    for (; rank > 0 && keys[rank - 1] >= prefix && id(order[rank - 1]).compare(id(entry)) > 0; rank--) {
      order[rank] = order[rank - 1];
    }
    order[rank] = entry;
  }
  return order;
}
