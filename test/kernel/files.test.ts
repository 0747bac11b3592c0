import { rmSync, writeFileSync } from "node:fs";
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

test("another repository's need for room takes the window of a file on disk, but never of a deleted one", () => {
  limitWindows(300_000);
  const folder = newDirectory();
  const groups = [0, 1].map(() => new RegionGroup(new Regions("off")));
  const opened = (name: string, size: number, group: RegionGroup) => {
    writeFileSync(`${folder}/${name}`, Buffer.alloc(size, name));
    const file = KernelFile.open(`${folder}/${name}`, "index", group) as KernelFile;
    file.bringIn();
    return file;
  };
  const [deleted, present] = ["deleted", "present"].map((name) => opened(name, 100_000, groups[0]));
  const starved = opened("starved", 9_000_000, groups[1]);
  expect([deleted, present, starved].map((file) => file.isWhole)).toEqual([true, true, false]);
  rmSync(deleted.path);
  const random = seeded(2);
  for (let read = 0; read < 20_000; read++) starved.borrow(random.below(starved.size), 4);
  KernelFile.makeRoomFor(groups[1].regions);
  expect(present.isWhole).toBe(false);
  expect([deleted, present].map((file) => file.borrow(0, 7).toString())).toEqual(["deleted", "present"]);
  for (const group of groups) {
    group.retire();
    group.regions.sweep();
  }
});
