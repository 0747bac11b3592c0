import type { Source } from "../../objects/source.js";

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
      this.position = sources[source].table.find(ids, row);
      if (this.position < 0) continue;
      this.source = source;
      return true;
    }
    return false;
  }
}
