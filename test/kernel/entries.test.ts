import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { CorruptError } from "../../src/errors.js";
import { HASHES, parseId } from "../../src/formats/ids/oid.js";
import { SIZE_OF } from "../../src/kernel/host/calls.js";
import { fileInMemory } from "../../src/kernel/host/files.js";
import { kernel } from "../../src/kernel/host/instance.js";
import { HEADER_LENGTH, SIZE, TYPE } from "../../src/kernel/layout.js";
import { unpackInBuffers } from "../../src/objects/packs/large-objects.js";
import { Pack } from "../../src/objects/packs/pack.js";
import { unpack } from "../../src/objects/packs/unpack.js";
import { craftPack } from "../harness/craft-pack.js";
import { seeded } from "../harness/random.js";
import { newDirectory } from "../harness/sandbox.js";
import { blockOf, group, regions, sourceOf } from "./in-memory.js";

function unlessDamaged<T>(read: () => T) {
  try {
    return read();
  } catch (error) {
    if (error instanceof CorruptError) return undefined;
    throw error;
  }
}

/** The format's own words, with no limits: the type, the size, the header's length and the distance to a base. */
function plainEntry(bytes: Buffer) {
  let at = 0;
  const type = (bytes[0] >> 4) & 7;
  let size = bytes[0] & 15;
  for (let scale = 16; bytes[at++] > 127; scale *= 128) size += (bytes[at] & 127) * scale;
  const sizeBytes = at;
  let distance = type === 6 ? bytes[at] & 127 : 0;
  while (type === 6 && bytes[at++] > 127) distance = (distance + 1) * 128 + (bytes[at] & 127);
  return { type, size, sizeBytes, distance, length: at + (type === 7 ? 20 : 0) };
}

test("an entry's header is read as the format says, and refused if it has no type or a number is too large", () => {
  const random = seeded(21);
  const { calls, numbers } = kernel();
  const file = blockOf(Buffer.alloc(200));
  const pack = blockOf(Buffer.alloc(SIZE_OF.Pack)).address;
  calls.initPack(pack, fileInMemory(file.address, file.length, group), sourceOf([]).table.address, 1);
  const outcomes = new Set<number>();
  for (let round = 0; round < 20_000; round++) {
    const bytes = Buffer.from(Array.from({ length: 48 }, () => random.pick([0, 127, 128, 255, random.below(256)])));
    bytes[0] = (bytes[0] & 0x8f) | (random.pick([6, random.below(8)]) << 4);
    file.bytes().set(bytes, 12);
    const { type, size, sizeBytes, distance, length } = plainEntry(bytes);
    if (distance >= 2 ** 53) continue;
    const isGood = type !== 0 && type !== 5 && size < 2 ** 53 && sizeBytes <= 9;
    const read = unlessDamaged(() => {
      calls.describeEntry(pack, 12);
      return [numbers[TYPE], numbers[SIZE], numbers[HEADER_LENGTH], distance && 12 - calls.baseOf(pack, 12, 0)].join();
    });
    if (read !== (isGood ? [type, size, length, distance].join() : undefined))
      expect.fail(`${bytes.toString("hex")} gave ${read}`);
    outcomes.add(isGood ? type : 0);
  }
  expect([...outcomes].sort()).toEqual([0, 1, 2, 3, 4, 6, 7]);
});

function plainDelta(delta: Buffer, base: Buffer) {
  let at = 0;
  const size = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (delta[at] & 127) * scale;
      if (!(delta[at++] > 127)) return value;
    }
  };
  const [baseSize, resultSize] = [size(), size()];
  const runs: Buffer[] = [];
  while (at < delta.length) {
    const code = delta[at++];
    const fields = Buffer.from([0, 1, 2, 3, 4, 5, 6].map((bit) => (code > 127 && (code >> bit) & 1 ? delta[at++] : 0)));
    const [from, offset, count] =
      code > 127 ? [base, fields.readUInt32LE(0), fields.readUIntLE(4, 3) || 65536] : [delta, at, code];
    if (code < 128) at += code;
    if (count === 0 || offset + count > from.length) return undefined;
    runs.push(from.subarray(offset, offset + count));
  }
  const result = Buffer.concat(runs);
  return at === delta.length && baseSize === base.length && resultSize === result.length ? result : undefined;
}

test("deltas are applied and refused as the plain rule has it, in the kernel's memory and in buffers", () => {
  const random = seeded(13);
  const noise = (length: number) => Array.from({ length }, () => random.below(256));
  const base = Buffer.from(noise(70_000));
  const deltas = Array.from({ length: 2000 }, () => {
    let size = 0;
    const steps = Array.from({ length: random.below(6) }, () => {
      const count = random.below(2 ** random.below(12));
      size += count % 2 ? count & 127 : count || 65536;
      const offset = random.below(2 ** random.below(17));
      return count % 2
        ? [count & 127, ...noise(count & 127)]
        : [0xb3, offset & 255, offset >> 8, count & 255, count >> 8];
    });
    const delta = Buffer.from([0xf0, 0xa2, 0x04, size | 128, (size >> 7) | 128, size >> 14, ...steps.flat()]);
    if (random.below(2)) delta[random.below(delta.length)] ^= 1 << random.below(8);
    return { oid: random.hex(40), type: "delta" as const, base: 0, data: delta };
  });
  const folder = newDirectory();
  craftPack(folder, "deltas", [{ oid: random.hex(40), type: "blob", data: base }, ...deltas]);
  const pack = new Pack(`${folder}/deltas`, statSync(`${folder}/deltas.pack`).size, HASHES.sha1, regions);
  const row = new Int32Array(5);
  let applied = 0;
  for (const [index, { oid, data }] of deltas.entries()) {
    parseId(oid, row, 0, 5);
    const offset = pack.index.table.offsetAt(pack.index.table.find(row, 0));
    const expected = plainDelta(data, base);
    for (const way of index % 8 === 0 ? [unpack, unpackInBuffers] : [unpack]) {
      const object = unlessDamaged(() => way(pack, offset, undefined));
      const bytes = object?.bytes.subarray(object.at, object.at + object.size);
      if (bytes && expected ? !bytes.equals(expected) : bytes !== expected) expect.fail(data.toString("hex"));
    }
    if (expected) applied++;
  }
  expect(applied).toBeGreaterThan(700);
  expect(applied).toBeLessThan(1800);
});
