import { COLUMN_COUNT, COLUMNS_AT, EXCHANGE, TABLE_BYTES } from "../../kernel/commits/layout.js";
import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { copyBytes, kernelMemory } from "../../kernel/host/memory.js";
import type { Region } from "../../platform/memory/regions.js";

const LEAST_BYTES = 2 ** 12;
/** Below this a column grows fourfold, since copying it costs more than the room. */
const SMALL_BYTES = 2 ** 22;
/** How much of the kernel's memory the tables that are on trial may take. */
const TRIAL_SHARE = 1 / 8;

/**
 * A repository that is dropped unclosed gives its table back only when its finalizer runs. That is never during
 * synchronous code, and the collector feels no pressure from the kernel's memory. So a repository's table is on trial:
 * the oldest here are released to make room for others. One that then proves to be in use makes another, which stays.
 */
const onTrial = new Set<Columns>();
let trialBytes = 0;
let trialLimit: number | undefined;

/** For tests of what happens when there is too little room. Undefined is the default. */
export function limitTables(bytes: number | undefined): void {
  trialLimit = bytes;
}

/** The memory of one of the kernel's commit tables: its fields, and its columns, which grow as they are needed. */
export class Columns implements Region {
  isReleased = false;
  private readonly fields = Block.zeroed(TABLE_BYTES);
  private readonly blocks: (Block | undefined)[] = new Array(COLUMN_COUNT);
  private adopted: Region | undefined = undefined;
  private bytes = 0;

  constructor(isOnTrial: boolean) {
    kernel().growing.set(this.address, this);
    if (isOnTrial) onTrial.add(this);
  }

  get address(): Address {
    return this.fields.address;
  }

  /** A column of at least `bytes`, until it next grows. */
  withRoom(column: number, bytes: number): Block {
    const old = this.blocks[column];
    if (old && old.length >= bytes) return old;
    const grown = (old?.length ?? 0) * (bytes < SMALL_BYTES ? 4 : 2);
    const block = Block.zeroed(Math.max(LEAST_BYTES, grown, Math.ceil(bytes / 8) * 8));
    if (old) copyBytes(old.bytes(), block.bytes(), 0);
    old?.release();
    this.blocks[column] = block;
    this.fields.column(Uint32Array, COLUMNS_AT + column * 8, 2).set([block.address, block.length]);
    this.count(block.length - (old?.length ?? 0));
    return block;
  }

  /** The first numbers of the column through which lists pass. They last until the next call of the kernel's loops. */
  exchange(count: number): Int32Array {
    return this.withRoom(EXCHANGE, count * 4).column(Int32Array, 0, count);
  }

  /** Has a saved table's memory released with this. It must not lead to its repository, which could then never be collected. */
  adopt(memory: Region & { length: number }): void {
    this.adopted = memory;
    this.count(memory.length);
  }

  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    if (onTrial.delete(this)) trialBytes -= this.bytes;
    kernel().growing.delete(this.address);
    for (const region of [this.fields, ...this.blocks, this.adopted]) region?.release();
  }

  /** Only this table is in use now: others' jobs are paused, and ask for their table again when they go on. */
  private count(bytes: number): void {
    this.bytes += bytes;
    if (onTrial.has(this)) trialBytes += bytes;
    const limit = trialLimit ?? kernelMemory().limit * TRIAL_SHARE;
    for (const oldest of onTrial) {
      if (trialBytes <= limit) break;
      if (oldest !== this) oldest.release();
    }
  }
}
