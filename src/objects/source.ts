import type { IdTable } from "../formats/ids/id-table.js";
import type { KernelFile } from "../kernel/host/files.js";
import { kernel } from "../kernel/host/instance.js";
import type { ByteString } from "../text.js";
import type { Pack } from "./packs/pack.js";

/** Sorted ids and the way from a position among them to the object: a pack's index, a multi-pack index, or loose objects. */
export interface Source {
  table: IdTable;
  /** Empty for loose objects. */
  packs: Pack[];
  /** The file, for a multi-pack index. */
  multi?: KernelFile;
  /** The object directory, for loose objects. */
  directory?: ByteString;
}

export function packAt({ table, packs, multi }: Source, position: number): Pack {
  return packs[multi ? kernel().calls.packNumberAt(table.address, position) : 0];
}
