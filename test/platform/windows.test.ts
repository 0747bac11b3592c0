import { linkSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { KernelFile, limitWindows } from "../../src/kernel/host/files.js";
import { memorySize, PAGE } from "../../src/kernel/host/memory.js";
import { RegionGroup, Regions } from "../../src/platform/memory/regions.js";
import { newDirectory } from "../harness/sandbox.js";

/** Opens so many packs that are each just over a page, and so take two. */
function withPacks(count: number, check: (files: KernelFile[], sizes: Set<number>) => void) {
  const folder = newDirectory();
  const group = new RegionGroup(new Regions("on"));
  const sizes = new Set<number>();
  writeFileSync(`${folder}/pack`, Buffer.alloc(PAGE + 4, "word"));
  const files = Array.from({ length: count }, (_, index) => {
    linkSync(`${folder}/pack`, `${folder}/${index}`);
    sizes.add(memorySize());
    return KernelFile.open(`${folder}/${index}`, "pack", group) as KernelFile;
  });
  try {
    expect(files.filter((file) => file.borrow(PAGE, 4).toString() !== "word")).toEqual([]);
    check(files, sizes);
  } finally {
    limitWindows(undefined);
    group.retire();
    group.regions.sweep();
  }
}

test("thousands of windows grow the memory a few times, and take a bounded number of mappings", () => {
  withPacks(4500, (files, sizes) => {
    expect(sizes.size).toBeLessThan(25);
    if (process.platform !== "linux") return;
    const folder = files[0].path.slice(0, -1);
    expect(readFileSync("/proc/self/maps", "latin1").split(folder).length - 1).toBe(4096);
  });
});

test("a window counts as the pages that it takes, and files that get none are read by page", () => {
  limitWindows(80 * PAGE);
  withPacks(100, (files) => expect(files.filter((file) => file.isWhole)).toHaveLength(35));
});
