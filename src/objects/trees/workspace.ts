import type { Address } from "../../kernel/host/calls.js";
import { Block } from "../../kernel/host/heap.js";
import { copyBytes } from "../../kernel/host/memory.js";
import { PATH, PATHS_AT, ROWS_AT } from "../../kernel/trees/layout.js";
import { releaseWhenIdle } from "../../platform/idle.js";

const LEAST_ROOM = 2 ** 18;

/** The block of a walk, as `kernel/trees/layout.ts` draws it. A single comparison uses just its stack. */
export class Workspace {
  private readonly block: Block;
  readonly address: Address;
  readonly bytes: Buffer;
  readonly cells: Int32Array;
  /** The stack, which starts with the difference that names the trees. */
  readonly stackAt: Address;
  readonly stack: Int32Array;
  readonly stackBytes: Buffer;
  /** Just past that difference if its path is empty, and the end of the stack. */
  readonly outputAt: Address;
  readonly limit: Address;

  constructor(readonly room: number) {
    const block = Block.take(PATHS_AT + 2 * room);
    this.block = block;
    this.address = block.address;
    this.bytes = block.bytes(0, PATHS_AT + room);
    this.cells = block.column(Int32Array, 0, PATHS_AT / 4);
    this.stackAt = block.address + PATHS_AT + room;
    this.stack = block.column(Int32Array, PATHS_AT + room, room / 4);
    this.stackBytes = block.bytes(PATHS_AT + room);
    this.outputAt = this.stackAt + PATH * 4;
    this.limit = this.stackAt + room;
  }

  release(): void {
    this.block.release();
  }
}

let current: Workspace | undefined;

function drop(): void {
  current?.release();
  current = undefined;
}

/** A thread has one, so nothing else may compare or list trees while its contents are needed. */
export function workspace(): Workspace {
  if (current) return current;
  releaseWhenIdle(drop);
  current = new Workspace(LEAST_ROOM);
  return current;
}

/** Replaces the workspace by a larger one, with the same state and stack. */
export function enlargeWorkspace(): Workspace {
  const old = workspace();
  current = new Workspace(old.room * 2);
  copyBytes(old.bytes.subarray(0, ROWS_AT), current.bytes, 0);
  copyBytes(old.stackBytes, current.stackBytes, 0);
  old.release();
  return current;
}
