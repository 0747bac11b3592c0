import { CorruptError } from "../errors.js";
import { checkLimit } from "../limits.js";
import type { ByteString } from "../text.js";
import { Cursor } from "./cursor.js";
import { type Hash, isNullId } from "./ids/oid.js";

/**
 * The index (staging area), versions 2 to 4.
 *
 *   "DIRC", version, count | entry[count] | (signature, size, data)* | checksum
 *   entry:  24 bytes of stat | mode | 12 bytes of stat | id | flags:16 | more flags:16 | path NUL
 *
 * Flags hold the path's length, or 0xfff for a longer one, then the stage in bits 12 and 13, and bit 14 says that
 * more flags follow. Before version 4 an entry is padded to a multiple of 8. In version 4 a path starts with a
 * varint: how many bytes to drop from the end of the path before it.
 */
export interface IndexFile {
  entries: IndexEntry[];
  checksum: string;
  split?: Split;
}

export interface IndexEntry {
  path: ByteString;
  stage: number;
  mode: number;
  oid: string;
}

/** A split index holds only its changes to the shared one. Bitmaps are read once its length is known. */
interface Split {
  sharedId: string;
  bitmaps: Buffer;
}

const NAME_LENGTH = 0xfff;
const HAS_MORE_FLAGS = 0x4000;
/** Skip-worktree and intent-to-add. */
const KNOWN_MORE_FLAGS = 0x6000;

export function parseIndexFile(bytes: Buffer, hash: Hash, path: ByteString): IndexFile {
  const cursor = new Cursor(bytes, 0, bytes.length - hash.bytes, path);
  if (cursor.text(4) !== "DIRC") throw new CorruptError(path, "its signature is wrong");
  const version = cursor.uint(4);
  if (version < 2 || version > 4) throw new CorruptError(path, `unknown index version ${version}`);
  const file: IndexFile = { entries: [], checksum: bytes.toString("hex", cursor.end) };
  let name = "";
  for (let left = cursor.uint(4); left > 0; left--) {
    const start = cursor.skip(24);
    const mode = cursor.uint(4);
    cursor.skip(12);
    const oid = cursor.hex(hash.bytes);
    const flags = cursor.uint(2);
    if (flags & HAS_MORE_FLAGS && cursor.uint(2) & ~KNOWN_MORE_FLAGS)
      throw new CorruptError(path, "an entry has flags that oidex does not understand");
    const kept = version === 4 ? Math.max(0, name.length - cursor.varint()) : 0;
    name = name.slice(0, kept) + cursor.terminated();
    if (Math.min(name.length, NAME_LENGTH) !== (flags & NAME_LENGTH))
      throw new CorruptError(path, "an entry's path does not have the length that it claims");
    checkLimit("name length", name.length, path);
    if (version < 4) cursor.skip((start - cursor.at) & 7);
    file.entries.push({ path: name, stage: (flags >> 12) & 3, mode, oid });
  }
  while (cursor.at + 8 <= cursor.end) {
    const signature = cursor.text(4);
    const data = bytes.subarray(cursor.skip(cursor.uint(4)), cursor.at);
    if (signature === "link") {
      const sharedId = new Cursor(data, 0, data.length, path).hex(hash.bytes);
      if (!isNullId(sharedId)) file.split = { sharedId, bitmaps: Buffer.from(data.subarray(hash.bytes)) };
    } else if (signature !== "sdir" && !/^[A-Z]/.test(signature)) {
      throw new CorruptError(path, "", `${path} uses the ${signature} extension, which oidex does not understand`);
    }
  }
  return file;
}

/**
 * An EWAH bitmap, as the positions of its set bits.
 *
 *   bit count | word count | 64-bit words | position of the last marker
 *
 * A marker word is `literals:31, run:32, bit:1`: `run` words full of `bit`, then `literals` plain words.
 */
function readBitmap(cursor: Cursor, limit: number, path: ByteString): number[] {
  const positions: number[] = [];
  const set = (position: number): void => {
    if (position >= limit) throw new CorruptError(path, "it changes an entry that the shared index lacks");
    positions.push(position);
  };
  cursor.skip(4);
  let next = 0;
  for (let words = cursor.uint(4), literals = 0; words > 0; words--) {
    const high = cursor.uint(4);
    const low = cursor.uint(4);
    if (literals > 0) {
      for (let bit = 0; bit < 64; bit++) if (((bit < 32 ? low : high) >>> bit) & 1) set(next + bit);
      next += 64;
      literals--;
    } else {
      const end = next + ((high & 1) * 2 ** 31 + (low >>> 1)) * 64;
      for (; low & 1 && next < end; next++) set(next);
      next = end;
      literals = high >>> 1;
    }
  }
  cursor.skip(4);
  return positions;
}

/** Applies a split index to its shared one: replacements come first among its entries, then additions. */
export function joinSplitIndex(own: IndexEntry[], split: Split, shared: IndexEntry[], path: ByteString): IndexEntry[] {
  const cursor = new Cursor(split.bitmaps, 0, split.bitmaps.length, path);
  const deleted = new Set(cursor.end > 0 ? readBitmap(cursor, shared.length, path) : []);
  const replaced = cursor.end > 0 ? readBitmap(cursor, shared.length, path) : [];
  if (replaced.length > own.length) throw new CorruptError(path, "it replaces more entries than it holds");
  if (own.some((entry, index) => (entry.path === "") !== index < replaced.length))
    throw new CorruptError(path, "a replacement has a path, or an addition has none");
  if (replaced.some((position) => deleted.has(position)))
    throw new CorruptError(path, "it both replaces and deletes an entry");
  const entries = [...shared];
  replaced.forEach((position, index) => {
    entries[position] = { ...own[index], path: shared[position].path };
  });
  return entries.filter((_, position) => !deleted.has(position)).concat(own.slice(replaced.length));
}
