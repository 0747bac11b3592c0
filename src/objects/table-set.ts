import type { IdTable } from "../formats/ids/id-table.js";
import type { Address } from "../kernel/host/calls.js";
import { SIZE_OF } from "../kernel/host/calls.js";
import type { KernelFile } from "../kernel/host/files.js";
import { Block } from "../kernel/host/heap.js";
import { kernel } from "../kernel/host/instance.js";
import { RegionGroup, type Regions } from "../platform/memory/regions.js";
import type { Pack } from "./packs/pack.js";
import type { Source } from "./source.js";

/** What all threads know and learn of a pack's objects. `kernel/packs/pack.ts` explains the parts. */
export interface PackNotes {
  cells?: Address | undefined;
  order?: Address | undefined;
  memo?: { address: Address; bits: number } | undefined;
}

/** Writes a list of tables as `kernel/ids/table.ts` draws it. It takes `listBytes`. */
export function writeList(block: Block, tables: { address: Address; count: number }[]): Address {
  const list = block.column(Uint32Array, 0, 1 + tables.length * 2);
  let before = 0;
  list[0] = tables.length;
  for (const [index, { address, count }] of tables.entries()) {
    list.set([address, before], 1 + index * 2);
    before += count;
  }
  return block.address;
}

export function listBytes(tables: number): number {
  return 4 + tables * 8;
}

/**
 * Sources as the kernel searches them in one call: copies of their tables, which lead to copies of their packs with
 * notes. Workers read it, so it never changes: a repository that has changed gets a new one.
 */
export class TableSet {
  /** The copy of each source's table. */
  readonly tables = new Map<Source, Address>();
  /** The list of them all. */
  readonly list: Address;
  /** All that the kernel may read through it. */
  readonly files: KernelFile[];
  private readonly group: RegionGroup;

  /** Without `notesOf`, the packs are not opened and only the ids can be read. */
  constructor(
    readonly sources: Source[],
    regions: Regions,
    notesOf: ((pack: Pack) => PackNotes) | undefined,
  ) {
    this.group = new RegionGroup(regions);
    const { calls } = kernel();
    for (const [rank, source] of sources.entries()) {
      const { packs, table } = source;
      const block = this.take(SIZE_OF.IdTable + packs.length * (SIZE_OF.Pack + 4));
      const places = block.column(Uint32Array, SIZE_OF.IdTable + packs.length * SIZE_OF.Pack, packs.length).fill(0);
      for (const [number, pack] of packs.entries()) {
        if (!notesOf || pack.tryOpen() === 0) continue;
        const { cells = 0, order = 0, memo } = notesOf(pack);
        places[number] = block.address + SIZE_OF.IdTable + number * SIZE_OF.Pack;
        calls.copyPack(places[number], pack.address, cells, order, memo?.address ?? 0, memo?.bits ?? 0);
      }
      calls.copyTable(block.address, table.address, rank, places.byteOffset, 0);
      this.tables.set(source, block.address);
    }
    this.list = this.listOf(sources);
    this.files = sources.flatMap(({ multi, packs }) => [
      ...(multi ? [multi] : []),
      ...packs.flatMap((pack) => (notesOf ? pack.files : multi ? [] : [pack.index.file])),
    ]);
  }

  /** A list of some of the sources, and then of other tables. */
  listOf(sources: Source[], ...others: Address[]): Address {
    const tables = [
      ...sources.map((source) => ({ address: this.tables.get(source) as Address, count: source.table.count })),
      ...others.map((address) => ({ address, count: 0 })),
    ];
    return writeList(this.take(listBytes(tables.length)), tables);
  }

  /** A copy of a merged index over some of the sources. */
  copyMerged(table: IdTable, members: Source[]): Address {
    const { address } = this.take(SIZE_OF.IdTable);
    kernel().calls.copyTable(address, table.address, 0, 0, this.listOf(members));
    return address;
  }

  retire(): void {
    this.group.retire();
  }

  private take(bytes: number): Block {
    return this.group.hold(Block.take(bytes));
  }
}
