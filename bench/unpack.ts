import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inflateSync } from "node:zlib";
import { Block } from "../src/kernel/host/heap.js";
import { kernel } from "../src/kernel/host/instance.js";
import { type Figure, median, type Plan } from "./figures.js";
import { ROOT, type Workspace } from "./workspace.js";

/** Shows how far reading contents is from its limit, by timing the kernel's two loops alone on a sample of a pack. */

export const UNPACK_JOBS: Record<string, { question: string }> = {
  inflate: { question: "Inflate # streams of a pack" },
  deltas: { question: "Apply # deltas of a pack" },
};

const LARGEST = 2 ** 20;
const HEAD_BYTES = 12;
const OFFSET_DELTA = 6;
const ID_DELTA = 7;

interface Entry {
  oid: string;
  isDelta: boolean;
  stream: Buffer;
}

/** A seeded sample of the entries of the first pack. */
function sampleEntries(space: Workspace, count: number): Entry[] {
  const [folder] = space.gitLines(["rev-parse", "--path-format=absolute", "--git-path", "objects/pack"]);
  const index = readdirSync(folder).find((name) => name.endsWith(".idx"));
  if (!index) return [];
  const pack = readFileSync(join(folder, index.replace(/idx$/, "pack")));
  const lines = space
    .git(["show-index"], readFileSync(join(folder, index)))
    .toString()
    .trim()
    .split("\n");
  const offsets = Float64Array.from(lines, (line) => Number.parseInt(line, 10)).sort();
  const ends = new Map([...offsets].map((offset, at) => [offset, offsets[at + 1] ?? pack.length - space.digits / 2]));
  return space.pick(lines, count).map((line) => {
    const start = Number.parseInt(line, 10);
    const type = (pack[start] >> 4) & 7;
    let at = start;
    for (let numbers = type === OFFSET_DELTA ? 2 : 1; numbers > 0; at++) if (pack[at] < 128) numbers--;
    const stream = pack.subarray(type === ID_DELTA ? at + space.digits / 2 : at, ends.get(start));
    return { oid: line.split(" ")[1], isDelta: type >= OFFSET_DELTA, stream };
  });
}

/** As `drivers/unpack.c` draws it. There is none for a result that is empty or very large. */
function recordOf(input: Buffer, base: Buffer, resultSize: number): Buffer[] {
  const head = Buffer.from(Uint32Array.of(input.length, base.length, resultSize).buffer);
  return resultSize > 0 && resultSize <= LARGEST ? [Buffer.concat([head, input, base])] : [];
}

function deltaRecords(space: Workspace, entries: Entry[]): Buffer[] {
  const deltas = entries.filter(({ isDelta }) => isDelta);
  const asLines = (oids: string[]): string => oids.map((oid) => `${oid}\n`).join("");
  const facts = space
    .gitLines(["cat-file", "--batch-check=%(deltabase) %(objectsize)"], asLines(deltas.map(({ oid }) => oid)))
    .map((line) => line.split(" "));
  const bases = space.git(["cat-file", "--batch=%(objectsize)"], asLines(facts.map(([base]) => base)));
  let at = 0;
  return deltas.flatMap(({ stream }, index) => {
    const start = bases.indexOf("\n", at) + 1;
    at = start + Number(bases.toString("latin1", at, start)) + 1;
    return recordOf(inflateSync(stream), bases.subarray(start, at - 1), Number(facts[index][1]));
  });
}

function timeKernel(job: string, records: Block, result: Block): [milliseconds: number, sum: number] {
  const { calls } = kernel();
  const [bytes, output, { address }, to] = [records.bytes(), result.bytes(), records, result.address];
  const start = performance.now();
  let sum = 0;
  for (let at = 0; at < bytes.length; ) {
    const [length, baseSize, size] = [bytes.readUInt32LE(at), bytes.readUInt32LE(at + 4), bytes.readUInt32LE(at + 8)];
    const input = address + at + HEAD_BYTES;
    if (job === "inflate") calls.inflateBytes(input, length, to, size);
    else calls.applyDelta(input, length, input + length, baseSize, to, size);
    sum += output[size - 1];
    at += HEAD_BYTES + length + baseSize;
  }
  return [performance.now() - start, sum];
}

export function raceUnpacking(space: Workspace, job: string, count: number, { runs, isAlone }: Plan): Figure[] {
  const entries = sampleEntries(space, Math.ceil(job === "inflate" ? count / 2 : count / 20));
  const records =
    job === "inflate"
      ? entries.flatMap(({ stream }) => recordOf(stream, Buffer.alloc(0), inflateSync(stream).length))
      : deltaRecords(space, entries);
  if (records.length === 0) return [];
  const [bytes, file, program] = [Buffer.concat(records), space.newPath(), space.newPath()];
  writeFileSync(file, bytes);
  const hasC =
    !isAlone && spawnSync("cc", ["-O2", join(ROOT, "bench/drivers/unpack.c"), "-ldeflate", "-o", program]).status === 0;
  const [input, result] = [Block.take(bytes.length), Block.take(LARGEST)];
  input.bytes().set(bytes);
  timeKernel(job, input, result);
  const [ours, theirs]: number[][] = [[], []];
  for (let run = 0; run < runs; run++) {
    const [milliseconds, sum] = timeKernel(job, input, result);
    ours.push(milliseconds);
    if (!hasC) continue;
    const [time, expected] = execFileSync(program, [job, file], { encoding: "utf8" }).split(" ").map(Number);
    if (sum !== expected) throw new Error(`the kernel's output is not that of C for ${job}`);
    theirs.push(time);
  }
  for (const block of [input, result]) block.release();
  const names = records.length;
  return [
    { contender: "oidex", names, milliseconds: median(ours) },
    {
      contender: "C",
      names,
      ...(hasC ? { milliseconds: median(theirs) } : { failure: "needs cc and libdeflate-dev" }),
    },
  ];
}
