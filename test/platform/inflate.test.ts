import { constants, deflateRawSync, deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { inflateHead } from "../../src/formats/packs/deflate-head.js";
import { bindInflate, DAMAGED, inflateWithNode, TRUNCATED } from "../../src/platform/inflate.js";
import { native } from "../../src/platform/native.js";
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

const system = native();
test.each([["node:zlib", inflateWithNode], ...(system ? [["Node's zlib through koffi", bindInflate(system)]] : [])])(
  "%s inflates in place and tells damage from truncation",
  (_, inflate) => {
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
      expect(inflate(stream, 0, target, 0, data.length + 1)).toBe(DAMAGED);
      if (data.length > 0) expect(inflate(stream, 0, target, 0, data.length - 1)).toBe(DAMAGED);
      stream[stream.length - 1] ^= 1;
      expect(inflate(stream, 0, target, 0, data.length)).toBe(DAMAGED);
    }
  },
);
