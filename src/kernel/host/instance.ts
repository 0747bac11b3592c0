import type { ByteString } from "../../text.js";
import { AREA_BYTES, ID_AT, IDS_AT, MAX_WORDS, NUMBERS_AT, PAGE_BYTES, SCRATCH_AT, TEXT_AT } from "../layout.js";
import { instantiate } from "./as-javascript.js";
import type { Address, Calls } from "./calls.js";
import { Block } from "./heap.js";
import { columnAt, kernelMemory, viewOf } from "./memory.js";
import { errorFor } from "./problems.js";

declare const WebAssembly: { Instance: new (module: object, imports: object) => { exports: unknown } };

/** A file that the kernel may ask for. `imports.ts` explains the call. */
export interface PageSource {
  readonly path: ByteString;
  readPage(frame: Buffer, at: number, offset: number): boolean;
}

/** Answers the kernel's questions during a search. `imports.ts` explains the calls. */
export interface Listener {
  meet?(table: Address, position: number): number;
  breakTie?(id: Address, digits: number): boolean;
  readLooseCell?(table: Address, position: number): number;
  askOfCommit?(question: number, node: number, value: number): number;
  askOfChanges?(question: number, subject: number, value: number): number;
}

type Answers = Record<string, (first: number, second: number, third: number) => unknown>;

/** This thread's instance of the kernel, and views of the start of its area, which `layout.ts` draws. */
export class Kernel {
  readonly calls: Calls;
  /** The whole area. */
  readonly bytes: Buffer;
  readonly id: Int32Array;
  readonly ids: Int32Array;
  readonly numbers: Float64Array;
  readonly idAt: Address;
  readonly idsAt: Address;
  readonly textAt: Address;
  readonly scratchAt: Address;
  /** By id. */
  readonly files = new Map<number, PageSource>();
  /** Set for a call that finds objects in the packs. */
  packs: { openPack(table: number, pack: number): Address } | undefined = undefined;
  /** Set for a call that reads trees. `imports.ts` explains it. */
  supplyTree: ((id: Address, side: number, depth: number) => Address) | undefined = undefined;
  /** The structs that have columns, by address. */
  readonly growing = new Map<Address, { withRoom(column: number, bytes: number): unknown }>();
  private listener: Listener | undefined = undefined;

  constructor(readonly area: Address) {
    this.bytes = viewOf(area, AREA_BYTES);
    this.idAt = area + ID_AT;
    this.idsAt = area + IDS_AT;
    this.textAt = area + TEXT_AT;
    this.scratchAt = area + SCRATCH_AT;
    this.id = columnAt(Int32Array, this.idAt, MAX_WORDS);
    this.ids = columnAt(Int32Array, this.idsAt, (TEXT_AT - IDS_AT) / 4);
    this.numbers = columnAt(Float64Array, area + NUMBERS_AT, (IDS_AT - NUMBERS_AT) / 8);
    const { module, memory } = kernelMemory();
    const answers = process.env.OIDEX_TEST_OVERWRITE ? this.overwriting(this.answers()) : this.answers();
    const imports = { env: { memory }, imports: { area: area | 0, ...answers } };
    this.calls = (module ? new WebAssembly.Instance(module, imports).exports : instantiate(imports)) as Calls;
  }

  /** Runs `search`, whose questions go to `listener`. An answer may itself search. */
  listening<T>(listener: Listener, search: () => T): T {
    const outer = this.listener;
    this.listener = listener;
    try {
      return search();
    } finally {
      this.listener = outer;
    }
  }

  /** Text in this thread's area. */
  text(address: Address, length: number): string {
    const at = (address >>> 0) - this.area;
    return this.bytes.toString("latin1", at, at + length);
  }

  /** For tests: every question overwrites the shared places, as any may. Whatever uses the scratch uses its first page. */
  private overwriting(answers: Answers): Answers {
    const entries = Object.entries(answers).map(([name, answer]) => [
      name,
      (...question: Parameters<typeof answer>) => {
        this.bytes.fill(0xa5, 0, SCRATCH_AT + PAGE_BYTES);
        return answer(...question);
      },
    ]);
    return Object.fromEntries(entries);
  }

  private answers(): Answers {
    return {
      readPage: (id: number, frame: number, offset: number) =>
        (this.files.get(id) as PageSource).readPage(this.bytes, (frame >>> 0) - this.area, offset) ? 1 : 0,
      reject: (id: number, problem: number, value: number): never => {
        throw errorFor(this.files.get(id)?.path ?? "", problem, value);
      },
      meet: (table: number, position: number) => this.listener?.meet?.(table >>> 0, position),
      breakTie: (id: number, digits: number) => (this.listener?.breakTie?.(id >>> 0, digits) ? 1 : 0),
      supplyTree: (id: number, side: number, depth: number) => this.supplyTree?.(id >>> 0, side, depth),
      readLooseCell: (table: number, position: number) => this.listener?.readLooseCell?.(table >>> 0, position) ?? 0,
      openPack: (table: number, pack: number) => this.packs?.openPack(table, pack),
      makeRoom: (owner: number, column: number, bytes: number) =>
        void this.growing.get(owner >>> 0)?.withRoom(column, bytes),
      askOfCommit: (question: number, node: number, value: number) =>
        this.listener?.askOfCommit?.(question, node, value),
      askOfChanges: (question: number, subject: number, value: number) =>
        this.listener?.askOfChanges?.(question, subject, value),
    };
  }
}

let started: Kernel | undefined;

/** It starts at its first use, and lasts as long as the thread. */
export function kernel(): Kernel {
  started ??= new Kernel(Block.zeroed(AREA_BYTES).address);
  return started;
}

/** For a worker, which is given its area. */
export function startKernelIn(area: Address): void {
  started = new Kernel(area);
}
