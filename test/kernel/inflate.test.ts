import { constants, deflateRawSync, deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import xxhash from "xxhash-wasm";
import { chainedChecksum } from "../../src/kernel/host/checksum.js";
import { Block } from "../../src/kernel/host/heap.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { inflate } from "../../src/objects/inflate.js";
import { DAMAGED, inflateWithZlib, TRUNCATED } from "../../src/objects/zlib.js";
import { type Random, seeded } from "../harness/random.js";

const STRATEGIES = [constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED, constants.Z_HUFFMAN_ONLY, constants.Z_RLE];

const { calls } = kernel();
const [source, target] = [Block.take(2 ** 21), Block.take(2 ** 21)];
const [input, output] = [source.bytes(), target.bytes()];

/** Into `output`. A stream lies at any alignment, and what the last one left follows it. */
function inflateInKernel(stream: Buffer, size: number) {
  input.set(stream, stream.length % 9);
  return calls.inflateBytes(source.address + (stream.length % 9), stream.length, target.address, size);
}

function headOf(stream: Buffer, wanted: number) {
  input.set(stream, 3);
  const length = calls.inflateBytesHead(source.address + 3, stream.length, target.address, wanted);
  return length < 0 ? undefined : Buffer.from(output.subarray(0, length));
}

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
    expect(headOf(stream, want)?.toString("hex")).toBe(data.toString("hex", 0, want));
    kinds.add((stream[2] >> 1) & 3);
  }
  expect(kinds.size).toBe(3);
});

test("the head may span blocks, as where a writer flushed after each byte", () => {
  const blocks = [..."blob 12"].map((letter) => deflateRawSync(letter, { finishFlush: constants.Z_FULL_FLUSH }));
  expect(headOf(Buffer.concat([Buffer.of(0x78, 0x9c), ...blocks]), 7)?.toString()).toBe("blob 12");
});

test("a stream that is cut short has no head", () => {
  const stream = deflateSync("0123456789abcdefghij".repeat(50));
  for (let length = 0; length < 10; length++) expect(headOf(stream.subarray(0, length), 20)).toBeUndefined();
});

test("a stream is inflated in place, and damage is told from truncation", () => {
  const random = seeded(9);
  for (let round = 0; round < 200; round++) {
    const data = sample(random);
    const stream = deflateSync(data);
    const target = Buffer.alloc(data.length + 4, 7);
    expect(inflate(Buffer.concat([Buffer.of(1), stream, Buffer.from("next")]), 1, target, 2, data.length)).toBe(
      stream.length,
    );
    expect(target.equals(Buffer.concat([Buffer.of(7, 7), data, Buffer.of(7, 7)]))).toBe(true);
    expect(inflate(stream.subarray(0, -2), 0, target, 0, data.length)).toBeLessThan(0);
    expect(inflateWithZlib(stream.subarray(0, -2), data.length)).toBe(TRUNCATED);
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
    const wanted = 1 + random.below(600);
    output.fill(0, 0, data.length);
    if (random.below(2)) expect(headOf(stream, wanted)?.equals(data.subarray(0, wanted))).toBe(true);
    else {
      expect(inflateInKernel(stream, data.length)).toBe(stream.length);
      expect(output.subarray(0, data.length).equals(data)).toBe(true);
    }
  }
});

test("the kernel refuses exactly the altered streams that zlib refuses, and stays within its bounds", () => {
  const random = seeded(12);
  let accepted = 0;
  for (let round = 0; round < 10_000; round++) {
    const data = textured(random, random.below(400));
    let stream = deflated(random, data);
    for (let flips = random.below(3); flips >= 0; flips--)
      stream[random.below(Math.min(stream.length, random.pick([12, 50, 500])))] ^= 1 << random.below(8);
    if (random.below(8) === 0) stream = stream.subarray(0, random.below(stream.length));
    const fence = output.subarray(data.length + 64, data.length + 364).fill(0xaa);
    const used = inflateInKernel(stream, data.length);
    const byZlib = inflateWithZlib(stream, data.length);
    const expected = typeof byZlib === "number" ? -1 : byZlib.used;
    if (used !== expected) expect.fail(`${stream.toString("hex")}: ${used}, not ${expected}`);
    if (fence.some((byte) => byte !== 0xaa)) expect.fail("wrote too far");
    if (used >= 0) accepted++;
  }
  expect(accepted).toBeGreaterThan(10);
});

test("the kernel's checksum is xxhash64", async () => {
  const { h64Raw } = await xxhash();
  const random = seeded(14);
  for (let length = 1; length < 200; length++) {
    const data = textured(random, length);
    expect(chainedChecksum(data, 2n ** 63n + 5n)).toBe(h64Raw(data, 2n ** 63n + 5n));
  }
});
