import { closeSync, mkdirSync, openSync, writeFileSync, writeSync } from "node:fs";
import { deflateSync } from "node:zlib";

/** Writes packs that git would not: with cycles, false sizes, chosen ids, or holes of gigabytes. */

export interface CraftedEntry {
  oid: string;
  type: "commit" | "tree" | "blob" | "tag" | "delta";
  data: Buffer;
  /** For a delta: the number of an earlier entry, or the id of any. */
  base?: number | string;
  offset?: number;
  claimedSize?: number;
  claimedDistance?: number;
}

function varint(value: number) {
  const bytes = [];
  for (let rest = value; ; rest = Math.floor(rest / 128)) {
    bytes.push((rest % 128) | (rest >= 128 ? 128 : 0));
    if (rest < 128) return bytes;
  }
}

/** A delta that copies all of a base of under 64 KiB and adds to it. */
export function appendingDelta(baseSize: number, added: string, claimedSize = baseSize + added.length) {
  return Buffer.from([
    ...varint(baseSize),
    ...varint(claimedSize),
    0xb0,
    baseSize & 255,
    baseSize >> 8,
    added.length,
    ...Buffer.from(added),
  ]);
}

function entryHeader(
  { type, data, base, claimedSize = data.length, claimedDistance }: CraftedEntry,
  trueDistance: number,
) {
  const distance = claimedDistance ?? trueDistance;
  const code =
    type === "delta" ? (typeof base === "string" ? 7 : 6) : ["commit", "tree", "blob", "tag"].indexOf(type) + 1;
  const high = Math.floor(claimedSize / 16);
  const size = [(high > 0 ? 128 : 0) | (code << 4) | (claimedSize % 16), ...(high > 0 ? varint(high) : [])];
  if (code === 7) return Buffer.concat([Buffer.from(size), Buffer.from(base as string, "hex")]);
  const back = code === 6 ? [distance % 128] : [];
  for (let rest = Math.floor(distance / 128); code === 6 && rest > 0; rest = Math.floor(rest / 128))
    back.unshift(128 | (--rest % 128));
  return Buffer.from([...size, ...back]);
}

function uint32(...values: number[]) {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32BE(value, index * 4);
  return bytes;
}

export function craftPack(folder: string, name: string, entries: CraftedEntry[]) {
  mkdirSync(folder, { recursive: true });
  const fd = openSync(`${folder}/${name}.pack`, "w");
  const offsets: number[] = [];
  let end = writeSync(fd, Buffer.concat([Buffer.from("PACK"), uint32(2, entries.length)]));
  for (const entry of entries) {
    const offset = entry.offset ?? end;
    const bytes = Buffer.concat([
      entryHeader(entry, typeof entry.base === "number" ? offset - offsets[entry.base] : 0),
      deflateSync(entry.data),
    ]);
    offsets.push(offset);
    end = offset + writeSync(fd, bytes, 0, bytes.length, offset);
  }
  // Readers only compare the pack's checksum with the index's copy of it.
  const checksum = Buffer.from(entries[0].oid, "hex");
  writeSync(fd, checksum, 0, checksum.length, end);
  closeSync(fd);

  const sorted = entries
    .map(({ oid }, index) => ({ oid, offset: offsets[index] }))
    .sort((a, b) => (a.oid < b.oid ? -1 : 1));
  const fanout = new Array(256).fill(0);
  for (const { oid } of sorted) fanout[Number.parseInt(oid.slice(0, 2), 16)]++;
  for (let bucket = 1; bucket < 256; bucket++) fanout[bucket] += fanout[bucket - 1];
  const large = sorted.filter(({ offset }) => offset >= 2 ** 31);
  const parts = [
    uint32(0xff744f63, 2, ...fanout),
    Buffer.from(sorted.map(({ oid }) => oid).join(""), "hex"),
    Buffer.alloc(sorted.length * 4),
    uint32(...sorted.map((entry) => (entry.offset >= 2 ** 31 ? 2 ** 31 + large.indexOf(entry) : entry.offset))),
    uint32(...large.flatMap(({ offset }) => [Math.floor(offset / 2 ** 32), offset % 2 ** 32])),
    checksum,
    Buffer.alloc(checksum.length),
  ];
  writeFileSync(`${folder}/${name}.idx`, Buffer.concat(parts));
}
