import { CorruptError } from "../../errors.js";
import { couldInflateTo } from "../../formats/deflate.js";
import { TAG, TREE } from "../../formats/ids/oid.js";
import { kernel } from "../../kernel/host/instance.js";
import { columnAt, copyBytes } from "../../kernel/host/memory.js";
import { errorFor } from "../../kernel/host/problems.js";
import { BAD_DELTA, BAD_STREAM, IMPOSSIBLE_SIZE, SCRATCH_AT, SLACK, STOPPED_AT } from "../../kernel/layout.js";
import { checkLimit } from "../../limits.js";
import { checkRoomFor } from "../../platform/memory/address-space.js";
import { inflateWithZlib, TRUNCATED } from "../zlib.js";
import { keptBytes, type Unpacked } from "./base-cache.js";
import type { Pack, PackEntry } from "./pack.js";
import { bytesOf, isWhole, patched, type Runs, type Step, wholeRuns } from "./runs.js";
import { RunsCache } from "./runs-cache.js";

/**
 * Builds objects in buffers of their own: those that are too large for the kernel's cache, and those whose chain
 * has a link that must come from another file. The kernel still reads the headers and the instructions.
 * Fresh memory is dear, so the links of a chain are worked out as runs, and only the object that is asked for is built.
 */

/** Finds a good copy, elsewhere in the repository, of a base that is damaged in its pack. */
export type Rescue = (pack: Pack, offset: number) => Unpacked | undefined;

const PIECE_BYTES = 2 ** 16;
const LONGEST_SIZES = 20;

const links = new RunsCache(128 * 2 ** 20);
/** A tree is asked for once for each path, so it is also kept built. */
const trees = new RunsCache(64 * 2 ** 20);

function keyOf(pack: Pack, offset: number): string {
  return `${pack.data.facts.id} ${offset}`;
}

function checkSize(pack: Pack, offset: number, size: number): void {
  checkLimit("in-memory object size", size, `the object at offset ${offset} of ${pack.path}`);
}

/** The stream usually ends within the first guess at its length, which matters where there is no mapping. */
function inflateEntry(pack: Pack, offset: number, { start, size }: PackEntry): Buffer {
  if (!couldInflateTo(pack.end - offset, size)) throw errorFor(pack.path, IMPOSSIBLE_SIZE, offset);
  checkSize(pack, offset, size);
  checkRoomFor(size, "an object");
  for (let guess = size + Math.floor(size / 64) + 64; ; guess *= 4) {
    const inflated = inflateWithZlib(pack.data.borrow(start, Math.min(guess, 2 ** 32 - 1)), size);
    if (typeof inflated === "object") return inflated.bytes;
    if (inflated !== TRUNCATED || start + guess >= pack.size) throw errorFor(pack.path, BAD_STREAM, offset);
  }
}

/** Follows the instructions from `from` on, and returns how much they make, or -1. With no `step` it only checks them. */
function follow(delta: Buffer, from: number, baseSize: number, step?: Step): number {
  const { calls, bytes, numbers, scratchAt } = kernel();
  const runs = columnAt(Uint32Array, scratchAt + PIECE_BYTES + SLACK, PIECE_BYTES * 3);
  let made = 0;
  for (let at = from; at < delta.length; at += numbers[STOPPED_AT]) {
    const piece = delta.subarray(at, at + PIECE_BYTES);
    copyBytes(piece, bytes, SCRATCH_AT);
    const count = calls.listRuns(scratchAt, piece.length, runs.byteOffset);
    if (count === 0) return -1;
    for (let run = 0; run < count * 3; run += 3) {
      const isCopy = runs[run] !== 0;
      const end = runs[run + 1] + runs[run + 2];
      if (end > (isCopy ? baseSize : piece.length)) return -1;
      step?.(isCopy ? undefined : piece, runs[run + 1], end);
      made += runs[run + 2];
    }
  }
  return made;
}

function patch(pack: Pack, offset: number, delta: Buffer, base: Runs): Runs {
  const { calls, bytes, numbers, scratchAt } = kernel();
  const head = delta.subarray(0, LONGEST_SIZES);
  copyBytes(head, bytes, SCRATCH_AT);
  const baseSize = calls.readDeltaSize(scratchAt, 0, head.length);
  const size = calls.readDeltaSize(scratchAt, numbers[STOPPED_AT], head.length);
  const from = numbers[STOPPED_AT];
  // What a delta claims is checked before the memory is taken.
  if (baseSize !== base.size || size < 0 || follow(delta, from, baseSize) !== size)
    throw errorFor(pack.path, BAD_DELTA, offset);
  checkSize(pack, offset, size);
  return patched(base, size, (step) => follow(delta, from, baseSize, step));
}

function build(pack: Pack, offset: number, base: Runs | undefined): Runs {
  const entry = pack.entry(offset);
  const inflated = inflateEntry(pack, offset, entry);
  return base ? patch(pack, offset, inflated, base) : wholeRuns(entry.type, inflated);
}

/**
 * Looks elsewhere for the damaged link at the end of `chain`, and then for each one above it short of
 * the first, which is the object itself. Cuts the chain back to the link that it finds.
 */
function rescued(error: unknown, pack: Pack, chain: number[], rescue: Rescue | undefined): Runs {
  while (rescue && error instanceof CorruptError && chain.length > 1) {
    const copy = rescue(pack, chain.pop() as number);
    if (copy) return wholeRuns(copy.type, copy.bytes.subarray(copy.at, copy.at + copy.size));
  }
  throw error;
}

/** Goes down a chain to a whole or cached link, and back up. `isNew` is set if nothing else has the object's root. */
function runsOf(pack: Pack, start: number, rescue: Rescue | undefined): { object: Runs; isNew: boolean } {
  const chain = [start];
  let object: Runs | undefined;
  let isNew = false;
  try {
    for (let offset = start; ; chain.push(offset)) {
      object = links.get(keyOf(pack, offset));
      if (object) chain.pop();
      if (object || pack.entry(offset).type <= TAG) break;
      offset = pack.baseOf(offset, chain.length);
    }
  } catch (error) {
    object = rescued(error, pack, chain, rescue);
  }
  while (chain.length > 0) {
    try {
      const link = build(pack, chain[chain.length - 1], object);
      const key = keyOf(pack, chain.pop() as number);
      // Bytes that have just been made for the caller are handed over, which spares a copy.
      isNew = chain.length === 0 && link.root !== object?.root && link.type !== TREE;
      if (!isNew) links.add(key, link);
      object = link;
    } catch (error) {
      object = rescued(error, pack, chain, rescue);
    }
  }
  return { object: object as Runs, isNew };
}

export function unpackInBuffers(pack: Pack, start: number, rescue: Rescue | undefined): Unpacked {
  const key = keyOf(pack, start);
  let bytes = trees.get(key)?.root;
  if (!bytes) {
    const { object, isNew } = runsOf(pack, start, rescue);
    const { type, size, root } = object;
    if (type !== TREE) return { bytes: isNew ? root : bytesOf(object), at: 0, size, type };
    bytes = isWhole(object) ? root : bytesOf(object);
    keptBytes.add(bytes);
    trees.add(key, wholeRuns(TREE, bytes));
  }
  return { bytes, at: 0, size: bytes.length, type: TREE };
}
