import { pack } from "msgpackr/index-no-eval";
// This build of the decoder loads in a fifth of the time of the default one.
import { unpack } from "msgpackr/unpack-no-eval";
import { isBytes } from "../../text.js";

/**
 * How every cache file starts.
 *
 *   magic:8 | header length:32, little-endian | header, as MessagePack | zeros to a multiple of 8
 */
const LENGTH_AT = 8;
const HEADER_AT = 12;

export const IS_LITTLE_ENDIAN: boolean = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

function bodyStart(headerLength: number): number {
  return Math.ceil((HEADER_AT + headerLength) / 8) * 8;
}

export function encodeHead(magic: string, header: object): Buffer {
  // The encoder knows bytes by `instanceof`, which a Buffer fails under jsdom, so it gets copies made in this realm.
  const fields = Object.entries(header).map(([name, value]) => [name, isBytes(value) ? new Uint8Array(value) : value]);
  const packed = pack(Object.fromEntries(fields));
  const head = Buffer.alloc(bodyStart(packed.length));
  head.write(magic, "latin1");
  head.writeUInt32LE(packed.length, LENGTH_AT);
  head.set(packed, HEADER_AT);
  return head;
}

/** The caller checks the header's fields. */
export function decodeHead<T>(magic: string, bytes: Buffer): { header: T; bodyAt: number } | undefined {
  if (bytes.length < HEADER_AT || bytes.toString("latin1", 0, LENGTH_AT) !== magic) return undefined;
  const length = bytes.readUInt32LE(LENGTH_AT);
  // The decoder keeps a view of what it was given, which must not be a mapping.
  const packed = Buffer.from(bytes.subarray(HEADER_AT, HEADER_AT + length));
  // A decoder that fails to load is no damage, so it is loaded outside the `try`.
  const decode = unpack;
  try {
    return { header: { ...decode(packed) }, bodyAt: bodyStart(length) };
  } catch {
    return undefined;
  }
}
