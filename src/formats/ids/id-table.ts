import { CorruptError } from "../../errors.js";
import type { Address } from "../../kernel/host/calls.js";
import { SIZE_OF } from "../../kernel/host/calls.js";
import type { KernelFile } from "../../kernel/host/files.js";
import { Block, lastingBlock } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import type { RegionGroup } from "../../platform/memory/regions.js";
import { copyRow, hexAt, MAX_WORDS } from "./oid.js";

export const FANOUT_BYTES = 1024;

const sought = lastingBlock(MAX_WORDS * 4);
let soughtRow: Int32Array | undefined;

/** Where a file has its sorted ids. Those that start with byte `b` (a bucket) are from `fanout[b]` up to `fanout[b + 1]`. */
export interface IdLayout {
  fanout: Uint32Array;
  idsAt: number;
  stride: number;
  words: number;
}

/** Where a file has the offset that goes with each id. With its top bit set, one is a position among the large offsets. */
export interface OffsetLayout {
  at: number;
  stride: number;
  /** Zero if the top bit is part of the offset. */
  largeAt: number;
  largeCount: number;
  /** For a multi-pack index. */
  packCount: number;
}

/** The host's handle on the kernel's table of that name. The caller has checked that the ids and offsets lie in the file. */
export class IdTable {
  readonly fanout: Uint32Array;
  readonly count: number;
  readonly words: number;
  private readonly block: Block;

  constructor(file: Address, { fanout, idsAt, stride, words }: IdLayout, group: RegionGroup, offsets?: OffsetLayout) {
    this.fanout = fanout;
    this.count = fanout[256];
    this.words = words;
    this.block = group.hold(Block.take(SIZE_OF.IdTable + fanout.byteLength));
    this.block.column(Uint32Array, SIZE_OF.IdTable, fanout.length).set(fanout);
    const { calls } = kernel();
    const { address } = this;
    calls.initTable(address, file, address + SIZE_OF.IdTable, idsAt, stride, words);
    if (offsets)
      calls.setOffsets(address, offsets.at, offsets.stride, offsets.largeAt, offsets.largeCount, offsets.packCount);
  }

  get address(): Address {
    return this.block.address;
  }

  /** The position of the full id in a row, or -1. */
  find(ids: Int32Array, row: number): number {
    soughtRow ??= sought().column(Int32Array, 0, MAX_WORDS);
    copyRow(ids, row * this.words, soughtRow, 0, this.words);
    return kernel().calls.findId(this.address, sought().address);
  }

  copyId(position: number, ids: Int32Array, at: number): void {
    const { calls, id, idAt } = kernel();
    calls.copyId(this.address, position, idAt);
    copyRow(id, 0, ids, at, this.words);
  }

  offsetAt(position: number): number {
    return kernel().calls.offsetOf(this.address, position);
  }
}

/** An id of a table, which need not be one that this thread has a handle on. */
export function idAt(table: Address, position: number, words: number): string {
  const { calls, idsAt } = kernel();
  calls.copyId(table, position, idsAt);
  return hexAt(idsAt, 1, words);
}

export function readFanout(file: KernelFile, at: number): Uint32Array {
  if (at + FANOUT_BYTES > file.size) throw new CorruptError(file.path, "the file is too small");
  const fanout = new Uint32Array(257);
  Buffer.from(fanout.buffer, 4).fill(file.borrow(at, FANOUT_BYTES)).swap32();
  for (let bucket = 0; bucket < 256; bucket++)
    if (fanout[bucket + 1] < fanout[bucket]) throw new CorruptError(file.path, "its fanout is out of order");
  return fanout;
}
