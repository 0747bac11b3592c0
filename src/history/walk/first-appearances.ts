import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import type { Commits } from "../commits.js";
import type { ObjectWalkOptions } from "./objects.js";
import { ObjectWalk, oidsIn, pathAt } from "./objects.js";
import { EVERYTHING, plainTip } from "./options.js";
import { Walk } from "./walk.js";

export interface Appearance {
  node: number;
  path: ByteString;
}

/** Where some trees or blobs first appear in a history, read from its oldest commit. They share one pass over its trees. */
export class FirstAppearances {
  private readonly objects: ObjectWalk;
  private walk: Walk | undefined = undefined;
  private readonly found = new Map<string, Appearance>();

  constructor(
    private readonly commits: Commits,
    private readonly tips: number[],
    private readonly wanted: ReadonlySet<string>,
    options: ObjectWalkOptions,
  ) {
    this.objects = new ObjectWalk(commits, options);
  }

  /** Undefined if the history does not have the object. */
  *of(oid: string): Steps<Appearance | undefined> {
    const { commits, objects, found, wanted } = this;
    this.walk ??= yield* Walk.begin(commits, this.tips.map(plainTip), { ...EVERYTHING, reverse: true });
    for (; !found.has(oid); yield) {
      const node = this.walk.next();
      if (node < 0) break;
      yield* objects.addTreeOf(node);
      const listing = objects.take();
      for (const [row, met] of oidsIn(listing).entries())
        if (wanted.has(met)) found.set(met, { node, path: pathAt(listing, row) });
    }
    return found.get(oid);
  }
}
