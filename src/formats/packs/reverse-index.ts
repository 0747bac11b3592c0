import type { Hash } from "../ids/oid.js";

/**
 * A pack's `.rev` file: the index position of each entry, in the order of the pack. Integers are big-endian.
 *
 *   "RIDX" | version | hash version | positions[n] | the pack's checksum | checksum
 */
export const POSITIONS_AT = 12;

/** `read` gives part of the file. */
export function isReverseIndexOf(
  read: (at: number, length: number) => Buffer,
  size: number,
  count: number,
  packChecksum: string,
  hash: Hash,
): boolean {
  const end = POSITIONS_AT + count * 4;
  return (
    size === end + 2 * hash.bytes &&
    read(0, POSITIONS_AT).toString("latin1") === `RIDX\0\0\0\x01\0\0\0${String.fromCharCode(hash.version)}` &&
    read(end, hash.bytes).toString("hex") === packChecksum
  );
}
