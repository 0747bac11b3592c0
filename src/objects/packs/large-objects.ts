import { CorruptError } from "../../errors.js";
import { couldInflateTo } from "../../formats/deflate.js";
import { TAG } from "../../formats/ids/oid.js";
import { kernel } from "../../kernel/host/instance.js";
import { columnAt, copyBytes } from "../../kernel/host/memory.js";
import { errorFor } from "../../kernel/host/problems.js";
import { BAD_DELTA, BAD_STREAM, IMPOSSIBLE_SIZE, SCRATCH_AT, SLACK, STOPPED_AT } from "../../kernel/layout.js";
import { checkLimit } from "../../limits.js";
import { inflateWithZlib, TRUNCATED } from "../zlib.js";
import type { Unpacked } from "./base-cache.js";
import type { Pack, PackEntry } from "./pack.js";

/**
 * Builds objects in buffers of their own: those that are too large for the kernel's cache, and those whose chain
 * has a link that must come from another file. The kernel still reads the headers and the instructions.
 */

/** Finds a good copy, elsewhere in the repository, of a base that is damaged in its pack. */
export type Rescue = (pack: Pack, offset: number) => Unpacked | undefined;

const PIECE_BYTES = 2 ** 16;
const LONGEST_SIZES = 20;

function checkSize(pack: Pack, offset: number, size: number): void {
  checkLimit("in-memory object size", size, `the object at offset ${offset} of ${pack.path}`);
}

/** The stream usually ends within the first guess at its length, which matters where there is no mapping. */
function inflateEntry(pack: Pack, offset: number, { start, size }: PackEntry): Buffer {
  if (!couldInflateTo(pack.end - offset, size)) throw errorFor(pack.path, IMPOSSIBLE_SIZE, offset);
  checkSize(pack, offset, size);
  for (let guess = size + Math.floor(size / 64) + 64; ; guess *= 4) {
    const inflated = inflateWithZlib(pack.data.borrow(start, Math.min(guess, 2 ** 32 - 1)), size);
    if (typeof inflated === "object") return inflated.bytes;
    if (inflated !== TRUNCATED || start + guess >= pack.size) throw errorFor(pack.path, BAD_STREAM, offset);
  }
}

/** Follows the instructions from `from` on, and returns how much they make, or -1. With no `result` it only checks them. */
function follow(delta: Buffer, from: number, base: Buffer, result: Buffer | undefined): number {
  const { calls, bytes, numbers, scratchAt } = kernel();
  const runs = columnAt(Uint32Array, scratchAt + PIECE_BYTES + SLACK, PIECE_BYTES * 3);
  let made = 0;
  for (let at = from; at < delta.length; at += numbers[STOPPED_AT]) {
    const piece = delta.subarray(at, at + PIECE_BYTES);
    copyBytes(piece, bytes, SCRATCH_AT);
    const count = calls.listRuns(scratchAt, piece.length, runs.byteOffset);
    if (count === 0) return -1;
    for (let run = 0; run < count * 3; run += 3) {
      const source = runs[run] ? base : piece;
      const end = runs[run + 1] + runs[run + 2];
      if (end > source.length) return -1;
      if (result) source.copy(result, made, runs[run + 1], end);
      made += runs[run + 2];
    }
  }
  return made;
}

function patch(pack: Pack, offset: number, delta: Buffer, base: Buffer): Buffer {
  const { calls, bytes, numbers, scratchAt } = kernel();
  const head = delta.subarray(0, LONGEST_SIZES);
  copyBytes(head, bytes, SCRATCH_AT);
  const baseSize = calls.readDeltaSize(scratchAt, 0, head.length);
  const size = calls.readDeltaSize(scratchAt, numbers[STOPPED_AT], head.length);
  const from = numbers[STOPPED_AT];
  // What a delta claims is checked before the memory is taken.
  if (baseSize !== base.length || size < 0 || follow(delta, from, base, undefined) !== size)
    throw errorFor(pack.path, BAD_DELTA, offset);
  checkSize(pack, offset, size);
  const result = Buffer.allocUnsafeSlow(size);
  follow(delta, from, base, result);
  return result;
}

function build(pack: Pack, offset: number, base: Unpacked | undefined): Unpacked {
  const entry = pack.entry(offset);
  const inflated = inflateEntry(pack, offset, entry);
  const bytes = base ? patch(pack, offset, inflated, base.bytes) : inflated;
  return { bytes, at: 0, size: bytes.length, type: base?.type ?? entry.type };
}

/**
 * Looks elsewhere for the damaged link at the end of `chain`, and then for each one above it short of
 * the first, which is the object itself. Cuts the chain back to the link that it finds.
 */
function rescued(error: unknown, pack: Pack, chain: number[], rescue: Rescue | undefined): Unpacked {
  while (rescue && error instanceof CorruptError && chain.length > 1) {
    const copy = rescue(pack, chain.pop() as number);
    if (copy) return copy;
  }
  throw error;
}

export function unpackInBuffers(pack: Pack, start: number, rescue: Rescue | undefined): Unpacked {
  const chain = [start];
  let object: Unpacked | undefined;
  try {
    for (let offset = start; pack.entry(offset).type > TAG; chain.push(offset))
      offset = pack.baseOf(offset, chain.length);
  } catch (error) {
    object = rescued(error, pack, chain, rescue);
  }
  while (chain.length > 0) {
    try {
      object = build(pack, chain[chain.length - 1], object);
      chain.pop();
    } catch (error) {
      object = rescued(error, pack, chain, rescue);
    }
  }
  return object as Unpacked;
}
