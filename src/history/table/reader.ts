import { expected } from "../../errors.js";
import { findId } from "../../formats/ids/id-search.js";
import { COMMIT, TAG } from "../../formats/ids/oid.js";
import type { CommitHead } from "../../formats/objects/commit-head.js";
import type { Unpacked } from "../../objects/packs/base-cache.js";
import { entry, objectType, readEntry } from "../../objects/packs/pack-walk.js";
import { unpack, unpackHead } from "../../objects/packs/unpack.js";
import type { Source } from "../../objects/source.js";

/** Enough for the first lines of nearly every commit that has at most two parents, beside its three ids. */
const PEOPLE_BYTES = 190;

const scratch: Unpacked = { bytes: Buffer.alloc(0), at: 0, size: 0, type: 0 };
const NOTHING = scratch.bytes;

/** Reads a packed commit's first lines into `head`. False for any other object, for damage, and for anything odd. */
export function readCommitHead(source: Source, position: number, head: CommitHead): boolean {
  const { words } = source.table;
  try {
    const pack = source.packAt(position);
    const offset = source.offsetAt(position);
    readEntry(pack, offset);
    if ((entry.type > TAG ? objectType(pack, offset) : entry.type) !== COMMIT) return false;
    const object = unpackHead(pack, offset, words * 24 + PEOPLE_BYTES, scratch);

    return head.parse(object, words) || (object === scratch && head.parse(unpack(pack, offset), words));
  } catch (error) {
    expected(error);
    return false;
  } finally {
    scratch.bytes = NOTHING;
  }
}

/** Finds ids among the packs. A walk stays in one pack for long, so the last that served is tried first. */
export class PackedFinder {
  /** Where the last id was found. */
  source = 0;
  position = 0;

  constructor(readonly sources: Source[]) {}

  find(ids: Int32Array, row: number): boolean {
    const { sources } = this;
    for (let tried = 0; tried < sources.length; tried++) {
      // Outward on both sides, since packs are in order of age.
      const step = tried & 1 ? (tried + 1) >> 1 : sources.length - (tried >> 1);
      const source = (this.source + step) % sources.length;
      this.position = findId(sources[source].table, ids, row);
      if (this.position < 0) continue;
      this.source = source;
      return true;
    }
    return false;
  }
}
