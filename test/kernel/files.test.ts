import { writeFileSync } from "node:fs";
import { afterEach, expect, test } from "vitest";
import { KernelFile, limitWindows } from "../../src/kernel/host/files.js";
import { closeDescriptorOf } from "../../src/platform/memory/descriptors.js";
import { RegionGroup, Regions } from "../../src/platform/memory/regions.js";
import { seeded } from "../harness/random.js";
import { newDirectory } from "../harness/sandbox.js";

afterEach(() => limitWindows(undefined));

test.each([
  ["off", 0],
  ["off", undefined],
  ["on", 5_000_000],
] as const)(
  "with mapping %s and %s bytes for windows, every read gives the file's bytes, however the files take each other's pages",
  (mode, limit) => {
    limitWindows(limit);
    const random = seeded(1);
    const folder = newDirectory();
    const group = new RegionGroup(new Regions(mode));
    const files = [100, 4096, 70_001, 3_000_000, 9_000_000].map((size, index) => {
      const words = new Int32Array(Math.ceil(size / 4)).map((_, at) => Math.imul(at * 8 + index, 0x9e3779b1));
      const bytes = Buffer.from(words.buffer, 0, size);
      writeFileSync(`${folder}/${index}`, bytes);
      return { bytes, file: KernelFile.open(`${folder}/${index}`, "pack", group) as KernelFile, last: 0 };
    });
    let wrong = 0;
    for (let turn = 0; turn < 20_000; turn++) {
      // The largest file is asked most, so that it drives out the pages on which the others are resting.
      const asked = turn % 3000 < 2900 ? files[4] : random.pick(files);
      const offset = random.below(3) === 0 ? asked.last : random.below(asked.bytes.length);
      const length = random.below(random.pick([64, 64, 1500, 4096, 20_000, turn % 50 === 0 ? 400_000 : 64]));
      if (!asked.file.borrow(offset, length).equals(asked.bytes.subarray(offset, offset + length))) wrong++;
      asked.last = offset;
      if (random.below(500) === 0) for (const { file } of files) closeDescriptorOf(file);
    }
    expect(files[4].file.isWhole).toBe(false);
    group.retire();
    group.regions.sweep();
    expect(wrong).toBe(0);
  },
);
