import { expect, test } from "vitest";
import { Block } from "../../src/kernel/host/heap.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { kernelMemory } from "../../src/kernel/host/memory.js";
import { SCRATCH_AT } from "../../src/kernel/layout.js";
import { open } from "../harness/library.js";
import { Repo } from "../harness/sandbox.js";

const MIB = 2 ** 20;

test("in these tests, a question of the kernel's overwrites the shared places", () => {
  const { bytes } = kernel();
  const place = SCRATCH_AT + 4000;
  bytes[place] = 0;
  open(Repo.withTwoCommits()).commits("HEAD");
  expect(bytes[place]).not.toBe(0);
});

test.skipIf(process.platform !== "linux")(
  "memory goes back to the system though only loose objects were read",
  ({ skip }) => {
    skip(!kernelMemory().module, "the memory of the JavaScript build is never given back");
    expect(open(Repo.withTwoCommits()).commit("HEAD").subject).toBe("two");
    const block = Block.take(200 * MIB);
    block.bytes().fill(1);
    const before = process.memoryUsage.rss();
    block.release();
    expect(before - process.memoryUsage.rss()).toBeGreaterThan(150 * MIB);
  },
);
