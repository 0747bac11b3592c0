export const PACK_HEADER_BYTES = 12;

/** The object count from `"PACK", version, count`, or -1 if that is not what the bytes hold. */
export function packObjectCount(header: Buffer): number {
  if (header.length < PACK_HEADER_BYTES || header.toString("latin1", 0, 4) !== "PACK") return -1;
  const version = header.readUInt32BE(4);
  return version === 2 || version === 3 ? header.readUInt32BE(8) : -1;
}
