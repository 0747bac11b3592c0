import type { Region } from "../../platform/memory/regions.js";
import type { ByteString } from "../../text.js";
import { HEAD_ADDRESS, HEAD_CELLS, HEAD_COUNT, HEAD_LENGTH, MOST_COLUMNS } from "../layout.js";
import type { Arena } from "./arena.js";
import type { Address } from "./calls.js";
import { Block } from "./heap.js";
import { kernel } from "./instance.js";
import { copyBytes, copyOf } from "./memory.js";

const HEADS_BYTES = MOST_COLUMNS * HEAD_CELLS * 4;
const LEAST_BYTES = 2 ** 10;
/** Below this a column grows fourfold, since copying it costs more than the room. */
const SMALL_BYTES = 2 ** 22;
const NO_CELLS = new Int32Array(0);

/** The memory of one of the kernel's structs with columns, which `kernel/columns.ts` draws. All of it starts as zeros. */
export class Columns implements Region {
  private readonly struct: Block;
  private readonly heads: Uint32Array;
  private readonly blocks: (Block | undefined)[] = [];
  private readonly views: (Int32Array | undefined)[] = [];
  private bytesHeld = 0;
  private isReleased = false;

  constructor(
    private readonly arena: Arena,
    fieldBytes: number,
  ) {
    this.struct = Block.zeroed(HEADS_BYTES + fieldBytes);
    this.heads = this.struct.column(Uint32Array, 0, HEADS_BYTES / 4);
    arena.hold(this, 0);
    kernel().growing.set(this.address, this);
  }

  get address(): Address {
    return this.struct.address + HEADS_BYTES;
  }

  /** A column of at least `bytes`, until it next grows. */
  withRoom(column: number, bytes: number): Block {
    const old = this.blocks[column];
    if (old && old.length >= bytes) return old;
    const grown = (old?.length ?? 0) * (bytes < SMALL_BYTES ? 4 : 2);
    const block = Block.zeroed(Math.max(LEAST_BYTES, grown, Math.ceil(bytes / 8) * 8));
    if (old) copyBytes(old.bytes(), block.bytes(), 0);
    this.replace(column, block);
    return block;
  }

  /** All of a column of 32-bit numbers, until it next grows. */
  cells(column: number): Int32Array {
    const block = this.blocks[column];
    this.views[column] ??= block?.column(Int32Array, 0, block.length / 4);
    return this.views[column] ?? NO_CELLS;
  }

  lengthOf(column: number): number {
    return this.heads[headOf(column) + HEAD_COUNT];
  }

  setLength(column: number, count: number): void {
    this.heads[headOf(column) + HEAD_COUNT] = count;
  }

  /** A copy of a list of numbers. */
  list(column: number, count = this.lengthOf(column)): Int32Array {
    const { buffer, byteOffset } = copyOf(this.bytes(column, count * 4));
    return new Int32Array(buffer, byteOffset, count);
  }

  /** Replaces a list of numbers, and returns where it is. */
  setList(column: number, values: ArrayLike<number>): Address {
    const { address } = this.withRoom(column, values.length * 4);
    this.cells(column).set(values);
    this.setLength(column, values.length);
    return address;
  }

  /** Replaces a list of bytes, and returns where it is. */
  setText(column: number, text: ByteString): Address {
    const block = this.withRoom(column, text.length);
    this.setLength(column, block.bytes().write(text, "latin1"));
    return block.address;
  }

  /** A list of bytes, until the column next changes. */
  bytes(column: number, count = this.lengthOf(column)): Buffer {
    return this.withRoom(column, 0).bytes(0, count);
  }

  /** Empties a column, and gives its memory back. */
  drop(column: number): void {
    if (this.isReleased) return;
    this.replace(column, undefined);
    this.setLength(column, 0);
  }

  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.arena.forget(this);
    kernel().growing.delete(this.address);
    for (const block of [this.struct, ...this.blocks]) block?.release();
  }

  private replace(column: number, block: Block | undefined): void {
    this.bytesHeld += (block?.length ?? 0) - (this.blocks[column]?.length ?? 0);
    this.arena.hold(this, this.bytesHeld);
    this.blocks[column]?.release();
    this.blocks[column] = block;
    this.views[column] = undefined;
    this.heads[headOf(column) + HEAD_ADDRESS] = block?.address ?? 0;
    this.heads[headOf(column) + HEAD_LENGTH] = block?.length ?? 0;
  }
}

function headOf(column: number): number {
  return (MOST_COLUMNS - 1 - column) * HEAD_CELLS;
}
