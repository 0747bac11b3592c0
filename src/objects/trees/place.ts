import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { releaseWhenIdle } from "../../platform/idle.js";
import { borrowedUntil, keptBytes, type Unpacked } from "../packs/base-cache.js";

/** Puts trees that the host has read where the kernel can see them. */

const LEAST_BYTES = 2 ** 14;
/** A path may lead through more than one large tree. */
const LARGE_TREES_OF_A_SIDE = 3;

interface Place {
  block?: Block;
  /** The bytes of the large tree that it holds. */
  kept?: Buffer | undefined;
}

/** The places for one side of a comparison. Of those for large trees, the least recently used comes first. */
interface Side {
  passing: Place;
  large: Place[];
}

const sides: Side[] = [0, 1].map(() => ({ passing: {}, large: [] }));

function drop(): void {
  for (const side of sides) {
    for (const { block } of [side.passing, ...side.large.splice(0)]) block?.release();
    side.passing = {};
  }
}

function placeOfLarge({ large }: Side, bytes: Buffer): Place {
  const index = large.findIndex(({ kept }) => kept === bytes);
  const [place] = index < 0 && large.length < LARGE_TREES_OF_A_SIDE ? [{}] : large.splice(Math.max(0, index), 1);
  large.push(place);
  return place;
}

/** The copy lasts until the next for the same side. A large tree that is still there is not copied again. */
export function copyTree({ bytes, at, size }: Unpacked, side: number): Address {
  const kept = keptBytes.has(bytes) ? bytes : undefined;
  const place = kept ? placeOfLarge(sides[side], kept) : sides[side].passing;
  if (!place.block || place.block.length < size) {
    const larger = Block.take(Math.max(LEAST_BYTES, size + (size >>> 3)));
    place.block?.release();
    place.block = larger;
    releaseWhenIdle(drop);
  }
  if (!kept || kept !== place.kept) copyBytes(bytes.subarray(at, at + size), place.block.bytes(0, size), 0);
  place.kept = kept;
  return place.block.address;
}

/** For a tree that has just been borrowed. It stays there until the next object is read. */
export function addressOf(tree: Unpacked): Address {
  return borrowedUntil(tree) < Infinity ? tree.bytes.byteOffset + tree.at : copyTree(tree, 0);
}
