import { constants, deflateRawSync, deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import xxhash from "xxhash-wasm";
import { inflateHead } from "../../src/formats/packs/deflate-head.js";
import { applyDelta } from "../../src/formats/packs/delta.js";
import { inflate as inflateInto } from "../../src/objects/inflate.js";
import { DAMAGED, HEAP_AT, Kernel, SCRATCH_AT, TRUNCATED } from "../../src/platform/wasm/kernel.js";
import { inflateWithZlib } from "../../src/platform/zlib.js";
import { type Random, seeded } from "../harness/random.js";

const STRATEGIES = [constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED, constants.Z_HUFFMAN_ONLY, constants.Z_RLE];

function sample(random: Random) {
  const alphabet = random.pick([1, 2, 20, 256]);
  return Buffer.from(
    Array.from({ length: random.below(random.pick([8, 200, 5000])) }, () => random.below(1 + random.below(alphabet))),
  );
}

test("the head of a stream is what zlib gives, for stored, fixed and dynamic blocks", () => {
  const random = seeded(5);
  const kinds = new Set<number>();
  for (let round = 0; round < 2000; round++) {
    const data = sample(random);
    const stream = deflateSync(data, {
      level: random.below(10),
      strategy: random.pick(STRATEGIES),
      memLevel: 1 + random.below(9),
    });
    const want = random.pick([1, 6, 20, 32, 600]);
    const target = Buffer.alloc(want);
    const length = inflateHead(Buffer.concat([Buffer.from("xyz"), stream]), 3, target, want);
    expect(target.subarray(0, length)).toEqual(data.subarray(0, want));
    expect(length).toBe(Math.min(want, data.length));
    kinds.add((stream[2] >> 1) & 3);
  }
  expect(kinds.size).toBe(3);
});

test("the head may span blocks, as where a writer flushed after each byte", () => {
  const blocks = [..."blob 12"].map((letter) => deflateRawSync(letter, { finishFlush: constants.Z_FULL_FLUSH }));
  const target = Buffer.alloc(7);
  expect(inflateHead(Buffer.concat([Buffer.of(0x78, 0x9c), ...blocks]), 0, target, 7)).toBe(7);
  expect(target.toString()).toBe("blob 12");
});

test("a stream that is cut short has no head", () => {
  const stream = deflateSync("0123456789abcdefghij".repeat(50));
  for (let length = 0; length < 10; length++)
    expect(inflateHead(stream.subarray(0, length), 0, Buffer.alloc(20), 20)).toBe(-1);
});

const kernel = Kernel.start(2 ** 22) as Kernel;

test.each([
  ["node:zlib", inflateWithZlib],
  ["the kernel", inflateInto],
])("%s inflates in place and tells damage from truncation", (_, inflate) => {
  const random = seeded(9);
  for (let round = 0; round < 200; round++) {
    const data = sample(random);
    const stream = deflateSync(data);
    const target = Buffer.alloc(data.length + 4, 7);
    expect(inflate(Buffer.concat([Buffer.of(1), stream, Buffer.from("next")]), 1, target, 2, data.length)).toBe(
      stream.length,
    );
    expect(target).toEqual(Buffer.concat([Buffer.of(7, 7), data, Buffer.of(7, 7)]));
    expect(inflate(stream.subarray(0, -2), 0, target, 0, data.length)).toBe(TRUNCATED);
    // What fails in the last few bytes of the source may have failed for want of more.
    const followed = Buffer.concat([stream, Buffer.alloc(16)]);
    expect(inflate(followed, 0, target, 0, data.length + 1)).toBe(DAMAGED);
    if (data.length > 0) expect(inflate(followed, 0, target, 0, data.length - 1)).toBe(DAMAGED);
    followed[stream.length - 1] ^= 1;
    expect(inflate(followed, 0, target, 0, data.length)).toBe(DAMAGED);
  }
});

/** Text with repeats at every distance, and with symbols so rare that their codes are long. */
function textured(random: Random, length: number) {
  const data = Buffer.alloc(length);
  const spread = random.pick([1, 3, 8]);
  for (let at = 0; at < length; ) {
    if (at > 0 && random.below(4) === 0) {
      const distance = 1 + random.below(Math.min(at, 2 ** random.below(16)));
      for (let left = random.below(2 ** random.below(10)); left > 0 && at < length; left--, at++)
        data[at] = data[at - distance];
    } else data[at++] = Math.clz32(random.below(2 ** 30)) * spread + random.below(spread);
  }
  return data;
}

function deflated(random: Random, data: Buffer) {
  return deflateSync(data, {
    level: random.below(10),
    strategy: random.pick(STRATEGIES),
    memLevel: 1 + random.below(9),
  });
}

test("the kernel gives what zlib was given, whole or as far as it is asked", () => {
  const random = seeded(11);
  for (let round = 0; round < 1500; round++) {
    const data = textured(random, random.below(2 ** random.below(round % 50 ? 14 : 20)));
    const stream = deflated(random, data);
    const wanted = random.below(2) ? data.length : Math.min(data.length, 1 + random.below(600));
    kernel.bytes.fill(0, HEAP_AT, HEAP_AT + data.length);
    const used = kernel.inflate(
      Buffer.concat([Buffer.alloc(round % 9), stream]),
      round % 9,
      HEAP_AT,
      data.length,
      wanted,
    );
    expect(used).toBeGreaterThan(0);
    if (wanted === data.length) expect(used).toBe(stream.length);
    expect(kernel.bytes.subarray(HEAP_AT, HEAP_AT + wanted).equals(data.subarray(0, wanted))).toBe(true);
  }
});

test("the kernel refuses exactly the altered streams that zlib refuses, and stays within its bounds", () => {
  const random = seeded(12);
  let accepted = 0;
  for (let round = 0; round < 20_000; round++) {
    const data = textured(random, random.below(400));
    let stream = deflated(random, data);
    for (let flips = random.below(3); flips >= 0; flips--)
      stream[random.below(Math.min(stream.length, random.pick([12, 50, 500])))] ^= 1 << random.below(8);
    if (random.below(8) === 0) stream = stream.subarray(0, random.below(stream.length));
    const fence = HEAP_AT + data.length + 64;
    kernel.bytes.fill(0xaa, fence, fence + 300);
    const used = kernel.inflate(stream, 0, HEAP_AT, data.length, data.length);
    const byZlib = inflateWithZlib(stream, 0, Buffer.alloc(data.length), 0, data.length);
    if (Math.max(used, -1) !== Math.max(byZlib, -1)) expect.fail(`${stream.toString("hex")}: ${used}, not ${byZlib}`);
    if (kernel.bytes.subarray(fence, fence + 300).some((byte) => byte !== 0xaa)) expect.fail("wrote too far");
    if (used >= 0) accepted++;
  }
  expect(accepted).toBeGreaterThan(20);
});

test("the kernel applies and refuses deltas as the plain rule does", () => {
  const random = seeded(13);
  const base = textured(random, 70_000);
  const resultAt = HEAP_AT + 80_000;
  kernel.bytes.set(base, HEAP_AT);
  let applied = 0;
  for (let round = 0; round < 3000; round++) {
    let size = 0;
    const steps = Array.from({ length: random.below(6) }, () => {
      const count = random.below(2 ** random.below(12));
      size += count % 2 ? count & 127 : count || 65536;
      const offset = random.below(2 ** random.below(17));
      return count % 2
        ? [count & 127, ...textured(random, count & 127)]
        : [0xb3, offset & 255, offset >> 8, count & 255, count >> 8];
    });
    const delta = Buffer.from([0xf0, 0xa2, 0x04, 0, ...steps.flat()]);
    if (random.below(2)) delta[random.below(delta.length)] ^= 1 << random.below(8);
    const result = Buffer.alloc(size);
    const isGood = applyDelta(
      delta,
      delta.length,
      { bytes: base, at: 0, size: base.length },
      { bytes: result, at: 0, size },
      true,
    );
    kernel.bytes.set(delta, SCRATCH_AT);
    expect(kernel.applyDelta(SCRATCH_AT, delta.length, HEAP_AT, base.length, resultAt, size)).toBe(Number(isGood));
    if (isGood) expect(kernel.bytes.subarray(resultAt, resultAt + size).equals(result)).toBe(true);
    applied += Number(isGood);
  }
  expect(applied).toBeGreaterThan(1000);
});

test("the kernel's checksum is xxhash64", async () => {
  const { h64Raw } = await xxhash();
  const random = seeded(14);
  for (let length = 1; length < 200; length++) {
    const data = textured(random, length);
    expect(kernel.checksum(data, 2n ** 63n + 5n)).toBe(h64Raw(data, 2n ** 63n + 5n));
  }
});
