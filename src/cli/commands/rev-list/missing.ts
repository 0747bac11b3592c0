import type { Commits } from "../../../history/commits.js";
import type { Output } from "../../output/output.js";

/** Git's table has this many slots at first, and doubles when it is this full. */
const FIRST_SLOTS = 2 ** 14;
const FULLEST = 0.77;

/** The objects that `--missing` has let a walk do without. */
export class MissingObjects {
  private readonly oids = new Set<string>();

  constructor(private readonly arePrinted: boolean) {}

  note(oid: string): void {
    if (this.arePrinted) this.oids.add(oid);
  }

  noteParents(commits: Commits, node: number, firstOnly: boolean): void {
    for (const parent of commits.isLoaded(node) ? commits.parentsOf(node).slice(0, firstOnly ? 1 : undefined) : [])
      if (!commits.tryLoad(parent, true)) this.note(commits.oidOf(parent));
  }

  /** They come in the order of git's hash table, which goes by an id's first bytes and probes in growing steps. */
  print(out: Output, usesNul: boolean): void {
    let size = FIRST_SLOTS;
    while (this.oids.size > size * FULLEST) size *= 2;
    const slots = new Array<string | undefined>(size).fill(undefined);
    for (const oid of this.oids) {
      let slot = Buffer.from(oid.slice(0, 8), "hex").readUInt32LE() % size;
      for (let step = 1; slots[slot] !== undefined; step++) slot = (slot + step) % size;
      slots[slot] = oid;
    }
    for (const oid of slots) if (oid !== undefined) out.text(usesNul ? `${oid}\0missing=yes\0` : `?${oid}\n`);
  }
}
