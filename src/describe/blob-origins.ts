import { TREE } from "../formats/ids/oid.js";
import type { Commits } from "../history/commits.js";
import { ObjectWalk } from "../history/walk/objects.js";
import { EVERYTHING, plainTip } from "../history/walk/options.js";
import { Walk } from "../history/walk/walk.js";
import type { Steps } from "../steps.js";
import type { ByteString } from "../text.js";

export interface Origin {
  node: number;
  path: ByteString;
}

/** Where some blobs first appear in a history, read from its oldest commit. They share one pass over its trees. */
export class BlobOrigins {
  private readonly trees: ObjectWalk;
  private walk: Walk | undefined = undefined;
  private readonly origins = new Map<string, Origin>();

  constructor(
    private readonly commits: Commits,
    private readonly tip: number,
    private readonly wanted: ReadonlySet<string>,
  ) {
    this.trees = new ObjectWalk(commits.objects);
  }

  /** Undefined if the history does not have the blob. */
  *find(blob: string): Steps<Origin | undefined> {
    const { commits, origins, wanted } = this;
    this.walk ??= yield* Walk.begin(commits, [plainTip(this.tip)], { ...EVERYTHING, reverse: true });
    for (; !origins.has(blob); yield) {
      const node = this.walk.next();
      if (node < 0) break;
      this.trees.add(commits.treeOf(node), TREE, "", (oid, path) => {
        if (wanted.has(oid)) origins.set(oid, { node, path });
      });
    }
    return origins.get(blob);
  }
}
