import { expect, test } from "vitest";
import { Block, useSystemPages } from "../../src/kernel/host/heap.js";
import { kernelMemory } from "../../src/kernel/host/memory.js";
import { SLACK } from "../../src/kernel/layout.js";
import { thrown } from "../harness/library.js";
import { seeded } from "../harness/random.js";

test.each([false, true])("blocks never overlap, and their room is used again, with system pages: %s", (isNative) => {
  if (isNative) useSystemPages();
  const random = seeded(2);
  const held: { block: Block; mark: number }[] = [];
  const isAll = (block: Block, byte: number) => block.bytes().equals(Buffer.alloc(block.length, byte));
  const release = (index: number) => {
    const [{ block, mark }] = held.splice(index, 1);
    if (!isAll(block, mark)) expect.fail("a block was written over");
    block.release();
  };
  let highest = 0;
  for (let turn = 0; turn < 3000; turn++) {
    if (random.below(60) < held.length) release(random.below(held.length));
    const isZeroed = random.below(2) === 0;
    const length = random.below(2 ** random.below(19));
    const block = isZeroed ? Block.zeroed(length) : Block.take(length);
    if (isZeroed && !isAll(block, 0)) expect.fail("a block was not zeroed");
    const mark = 1 + random.below(255);
    block.bytes(0, length + SLACK).fill(mark);
    highest = Math.max(highest, block.address);
    held.push({ block, mark });
  }
  while (held.length > 0) release(0);
  // Together the blocks come to some 40 MB.
  expect(highest).toBeLessThan(2 ** 23);
});

test("a block for which there is no room is a limit error", () => {
  expect(thrown(() => Block.take(kernelMemory().limit))).toMatchObject({ code: "limit" });
});
