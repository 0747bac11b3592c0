import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { releaseWhenIdle } from "../../platform/idle.js";
import { borrowedUntil, type Unpacked } from "../packs/base-cache.js";

/** Puts trees that the host has read where the kernel can see them. */

const LEAST_BYTES = 2 ** 14;

/** One for each side of a comparison. */
const blocks: (Block | undefined)[] = [undefined, undefined];

function drop(): void {
  for (const block of blocks) block?.release();
  blocks.fill(undefined);
}

/** The copy lasts until the next for the same side. */
export function copyTree({ bytes, at, size }: Unpacked, side: number): Address {
  let block = blocks[side];
  if (!block || block.length < size) {
    const larger = Block.take(Math.max(LEAST_BYTES, size + (size >>> 3)));
    block?.release();
    blocks[side] = block = larger;
    releaseWhenIdle(drop);
  }
  copyBytes(bytes.subarray(at, at + size), block.bytes(0, size), 0);
  return block.address;
}

/** For a tree that has just been borrowed. It stays there until the next object is read. */
export function addressOf(tree: Unpacked): Address {
  return borrowedUntil(tree) < Infinity ? tree.bytes.byteOffset + tree.at : copyTree(tree, 0);
}
