import type { Commits } from "../../../history/commits.js";
import type { Output } from "../../output/output.js";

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

  /** They come in the order that they were met. Git promises none. */
  print(out: Output, usesNul: boolean): void {
    for (const oid of this.oids) out.text(usesNul ? `${oid}\0missing=yes\0` : `?${oid}\n`);
  }
}
