import type { IdTable } from "../formats/ids/id-table.js";
import { type MultiPackIndex, packNumberAt } from "../formats/packs/multi-pack-index.js";
import { type Offsets, offsetAt } from "../formats/packs/pack-index.js";
import type { Region } from "../platform/memory/mapping.js";
import type { ByteString } from "../text.js";
import type { Pack } from "./packs/pack.js";

/**
 * A sorted run of ids and the way from a position in it to the object: a pack's index, a multi-pack
 * index, or a listing of loose objects. One class serves all three, so the hot loops see one shape.
 */
export class Source {
  private constructor(
    readonly table: IdTable,
    /** Empty for loose objects. */
    readonly packs: Pack[],
    private readonly offsets: Offsets | undefined,
    readonly multi: { index: MultiPackIndex; region: Region } | undefined,
    /** The object directory, for loose objects. */
    readonly directory: ByteString | undefined,
  ) {}

  static ofPack(pack: Pack): Source {
    return new Source(pack.index.table, [pack], pack.index, undefined, undefined);
  }

  static ofMultiPackIndex(index: MultiPackIndex, region: Region, packs: Pack[]): Source {
    return new Source(index.table, packs, index, { index, region }, undefined);
  }

  static ofLoose(table: IdTable, directory: ByteString): Source {
    return new Source(table, [], undefined, undefined, directory);
  }

  packAt(position: number): Pack {
    return this.packs[this.multi ? packNumberAt(this.multi.index, position) : 0];
  }

  offsetAt(position: number): number {
    return offsetAt(this.offsets as Offsets, position);
  }
}
