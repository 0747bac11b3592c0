import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { closeAllWindows, FileWindow } from "../../src/platform/memory/window.js";
import { seeded } from "../harness/random.js";
import { newDirectory } from "../harness/sandbox.js";

test("without a mapping, every seek gives the file's bytes, however the files take each other's pages", () => {
  const random = seeded(1);
  const folder = newDirectory();
  const files = [100, 4096, 70_001, 3_000_000, 9_000_000].map((size, index) => {
    const words = Int32Array.from({ length: Math.ceil(size / 4) }, (_, at) => Math.imul(at * 8 + index, 0x9e3779b1));
    const bytes = Buffer.from(words.buffer, 0, size);
    writeFileSync(`${folder}/${index}`, bytes);
    return { bytes, window: new FileWindow(`${folder}/${index}`, size, undefined), last: 0 };
  });
  let wrong = 0;
  for (let turn = 0; turn < 30_000; turn++) {
    // The largest file is asked most, so that it drives out the pages on which the others are resting.
    const file = turn % 3000 < 2900 ? files[4] : random.pick(files);
    const offset = random.below(3) === 0 ? file.last : random.below(file.bytes.length);
    const length = random.below(random.pick([64, 64, 1500, 1500, 20_000, turn % 50 === 0 ? 400_000 : 64]));
    const at = file.window.seek(offset, length);
    if (!file.window.bytes.subarray(at, at + length).equals(file.bytes.subarray(offset, offset + length))) wrong++;
    file.last = offset;
    if (random.below(500) === 0) closeAllWindows();
  }
  closeAllWindows();
  expect(wrong).toBe(0);
});
