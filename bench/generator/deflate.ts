import { deflateSync } from "node:zlib";

const SHORT = 64;

/**
 * A zlib stream at the default level. Setting zlib up costs far more than a short input does, and half of
 * all objects are tree deltas of about 35 bytes, most of them an id. zlib finds no matches in those and
 * emits one block of literals, so `deflateShort` does the same without the setup.
 */
export function deflate(data: Buffer): Buffer {
  // A chunk this small comes from Node's buffer pool, where the default is a fresh 16 KB for each call.
  return data.length <= SHORT ? deflateShort(data) : deflateSync(data, { chunkSize: 1024 });
}

/** RFC 1951 3.2.6: bytes from here up have nine-bit codes, and those below have eight. */
const FIRST_LONG_CODE = 144;

/** The fixed codes, reversed because a Huffman code is packed from its highest bit. */
const LITERAL_CODES = Uint16Array.from({ length: 256 }, (_, byte) => {
  const code = byte < FIRST_LONG_CODE ? 0x30 + byte : 0x190 + byte - FIRST_LONG_CODE;
  const bits = code.toString(2).padStart(8, "0");
  return Number.parseInt([...bits].reverse().join(""), 2);
});

/**
 *   0x78 0x9c | block | Adler-32
 *
 *   fixed block:   3 header bits | a code for each byte | 7 zero bits
 *   stored block:  0x01 | length | ~length | data
 */
function deflateShort(data: Buffer): Buffer {
  let fixedBits = 3 + 7;
  let sum = 1;
  let sumOfSums = 0;
  for (let i = 0; i < data.length; i++) {
    fixedBits += data[i] < FIRST_LONG_CODE ? 8 : 9;
    sum += data[i];
    sumOfSums += sum;
  }
  const fixedSize = (fixedBits + 7) >>> 3;
  const storedSize = 5 + data.length;
  const stream = Buffer.allocUnsafe(2 + Math.min(fixedSize, storedSize) + 4);
  stream.writeUInt16BE(0x789c, 0);
  if (storedSize <= fixedSize) writeStoredBlock(stream, data);
  else writeFixedBlock(stream, data);
  stream.writeUInt16BE(sumOfSums % 65521, stream.length - 4);
  stream.writeUInt16BE(sum % 65521, stream.length - 2);
  return stream;
}

function writeStoredBlock(stream: Buffer, data: Buffer): void {
  stream[2] = 0b001;
  stream.writeUInt16LE(data.length, 3);
  stream.writeUInt16LE(data.length ^ 0xffff, 5);
  stream.set(data, 7);
}

function writeFixedBlock(stream: Buffer, data: Buffer): void {
  let at = 2;
  let pending = 0b011;
  let pendingBits = 3;
  for (let i = 0; i < data.length; i++) {
    pending |= LITERAL_CODES[data[i]] << pendingBits;
    pendingBits += data[i] < FIRST_LONG_CODE ? 8 : 9;
    for (; pendingBits >= 8; pendingBits -= 8, pending >>>= 8) stream[at++] = pending;
  }
  for (; at < stream.length - 4; pending = 0) stream[at++] = pending;
}
