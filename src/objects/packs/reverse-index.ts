import { createHash } from "node:crypto";
import { CorruptError, expected } from "../../errors.js";
import { readAt, withFile } from "../../platform/files.js";
import type { Pack } from "./pack.js";

/**
 * A pack's reverse index, which lists the positions of its index in the order of their offsets.
 *
 *   magic, version, hash | position[n] | checksums
 *
 * No answer comes from it. It serves to notice a changed offset in the index, as it does in git. Where the two
 * disagree, the index's checksum says which of them is damaged.
 */

const HEADER_BYTES = 12;
const HASHED_AT_ONCE = 2 ** 16;

/** Whether the index has its checksum, for each pack that has been in doubt. */
const verdicts = new WeakMap<Pack, boolean>();

function hasItsChecksum({ index: { file }, hash }: Pack): boolean {
  const sum = createHash(hash.name);
  const end = file.size - hash.bytes;
  for (let at = 0; at < end; at += HASHED_AT_ONCE) sum.update(file.borrow(at, Math.min(HASHED_AT_ONCE, end - at)));
  return sum.digest().equals(file.borrow(end, hash.bytes));
}

/** Throws if the pack's index has been found to be damaged. */
export function checkVerdict(pack: Pack): void {
  if (verdicts.get(pack) === false) throw new CorruptError(pack.index.file.path, "its checksum does not match");
}

/** As many of the positions as there are. A file that cannot be read has none. */
function positionsFrom(pack: Pack, rank: number, count: number): Buffer | undefined {
  try {
    return withFile(pack.path.replace(/pack$/, "rev"), (file) =>
      readAt(file, Buffer.allocUnsafe(count * 4), HEADER_BYTES + rank * 4),
    );
  } catch (error) {
    expected(error);
    return undefined;
  }
}

/** Asks `fits` about the position that the reverse index has for each rank from `from` up to `to`. */
export function crossCheck(
  pack: Pack,
  from: number,
  to: number,
  fits: (rank: number, position: number) => boolean,
): void {
  const positions = verdicts.has(pack) ? undefined : positionsFrom(pack, from, to - from);
  if (!positions) return;
  const view = new DataView(positions.buffer, positions.byteOffset, positions.length);
  for (let place = 0, count = positions.length >> 2; place < count; place++) {
    if (fits(from + place, view.getUint32(place * 4))) continue;
    verdicts.set(pack, hasItsChecksum(pack));
    checkVerdict(pack);
    return;
  }
}
