import { CorruptError } from "../../errors.js";
import { TAG } from "../../formats/ids/oid.js";
import { applyDelta, deltaResultSize } from "../../formats/packs/delta.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { SCRATCH_AT, SCRATCH_BYTES, TRUNCATED } from "../../platform/wasm/kernel.js";
import { couldInflateTo } from "../../platform/zlib.js";
import { inflate } from "../inflate.js";
import { type BaseCache, baseCache, type Unpacked } from "./base-cache.js";
import type { Pack } from "./pack.js";
import { baseOffset, checkDepth, entry, readEntry } from "./pack-walk.js";

/** A delta that claims a larger result is checked before the memory is taken. */
const TRUSTED_SIZE = 2 ** 22;
/** Room for the codes at the start of a stream. */
const HEAD_SLACK = 256;
const LANDMARK_SPACING = 8;

/** Finds a good copy, elsewhere in the repository, of a base that is damaged in its pack. */
export type Rescue = (pack: Pack, offset: number) => Unpacked | undefined;

/** The entry's stream usually ends within the first guess at its length, which matters where there is no mapping. */
function inflateEntry(pack: Pack, offset: number, target: Buffer, to: number): void {
  const { data } = pack;
  const start = offset + entry.length;
  for (let guess = entry.size + Math.floor(entry.size / 64) + 64; ; guess *= 4) {
    const at = data.seek(start, Math.min(guess, 2 ** 32 - 1));
    const used = inflate(data.bytes, at, target, to, entry.size);
    if (used >= 0) return;
    if (used !== TRUNCATED || start + guess >= data.size) throw pack.damaged(offset, "the data cannot be inflated");
  }
}

function checkEntrySize(pack: Pack, offset: number): void {
  if (!couldInflateTo(pack.end - offset, entry.size)) throw pack.damaged(offset, "impossible size");
  checkObjectSize(pack, offset, entry.size);
}

function checkObjectSize(pack: Pack, offset: number, size: number): void {
  if (size > LIMITS["in-memory object size"])
    checkLimit("in-memory object size", size, `the object at offset ${offset} of ${pack.path}`);
}

function build(pack: Pack, offset: number, base: Unpacked, result: Unpacked, cache: BaseCache, isKept: boolean): void {
  readEntry(pack, offset);
  checkEntrySize(pack, offset);
  if (entry.type <= TAG) {
    cache.allocate(result, entry.size);
    result.type = entry.type;
    inflateEntry(pack, offset, result.bytes, result.at);
    return;
  }
  const length = entry.size;
  const delta = length > SCRATCH_BYTES ? Buffer.allocUnsafeSlow(length) : cache.ring;
  const at = delta === cache.ring ? SCRATCH_AT : 0;
  inflateEntry(pack, offset, delta, at);
  const size = deltaResultSize(delta, at, length);
  if (
    size < 0 ||
    (size > TRUSTED_SIZE && !applyDelta(delta.subarray(at), length, base, { bytes: delta, at: 0, size }, false))
  ) {
    throw pack.damaged(offset, "bad delta");
  }
  checkObjectSize(pack, offset, size);
  if (isKept) cache.allocate(result, size);
  else cache.allocateInPassing(result, size, base);
  result.type = base.type;
  const isGood =
    cache.kernel && delta === cache.ring && cache.holds(base) && cache.holds(result)
      ? cache.kernel.applyDelta(at, length, base.at, base.size, result.at, size)
      : applyDelta(delta.subarray(at), length, base, result, true);
  if (!isGood) throw pack.damaged(offset, "bad delta");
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

const NOTHING = Buffer.alloc(0);

/**
 * Builds the object at `start`: down its chain to a whole or cached object, then back up, a delta at a
 * time. The bytes may lie in the base cache, where they last only until the next call.
 */
export function unpack(pack: Pack, start: number, rescue?: Rescue): Unpacked {
  return unpackChain(pack, start, rescue, 0);
}

/**
 * `unpack` for a caller that asks for bases before their deltas. Of the links between, it keeps only scattered
 * landmarks, which saves writing the rest to cold memory and lets the cache remember several times as many chains.
 */
export function unpackSparingly(pack: Pack, start: number): Unpacked {
  return unpackChain(pack, start, undefined, LANDMARK_SPACING - 1);
}

function unpackChain(pack: Pack, start: number, rescue: Rescue | undefined, spacingMask: number): Unpacked {
  const cache = baseCache();
  const { id } = pack.facts;
  let base: Unpacked = { bytes: NOTHING, at: 0, size: 0, type: 0 };
  let result: Unpacked = { bytes: NOTHING, at: 0, size: 0, type: 0 };
  const chain: number[] = [];
  try {
    for (let offset = start; !cache.recall(id, offset, base); ) {
      checkDepth(pack, offset, chain.push(offset) - 1);
      const at = readEntry(pack, offset);
      if (entry.type <= TAG) break;
      offset = baseOffset(pack, offset, at);
    }
  } catch (error) {
    base = rescued(error, pack, chain, rescue);
  }
  while (chain.length > 0) {
    try {
      const offset = chain[chain.length - 1];
      const isKept = chain.length === 1 || ((Math.imul(offset, 0x9e3779b1) >>> 20) & spacingMask) === 0;
      build(pack, offset, base, result, cache, isKept);
      cache.remember(id, chain.pop() as number, result);
    } catch (error) {
      result = rescued(error, pack, chain, rescue);
    }
    const built = result;
    result = base;
    base = built;
  }
  return base;
}

/**
 * At least the first `wanted` bytes of the object at `offset`, which last until the next object is read. Only as
 * much is inflated, and so the checksum at the end of a longer stream is not checked.
 */
export function unpackHead(pack: Pack, offset: number, wanted: number, head: Unpacked): Unpacked {
  const { kernel } = baseCache();
  readEntry(pack, offset);
  if (!kernel || entry.type > TAG || entry.size > SCRATCH_BYTES) return unpack(pack, offset);
  head.bytes = kernel.bytes;
  head.at = SCRATCH_AT;
  head.size = Math.min(wanted, entry.size) | 0;
  head.type = entry.type;
  const at = pack.data.seek(offset + entry.length, wanted + HEAD_SLACK);
  return kernel.inflate(pack.data.bytes, at, SCRATCH_AT, entry.size, head.size) >= 0 ? head : unpack(pack, offset);
}
