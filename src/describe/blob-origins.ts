import { TREE } from "../formats/ids/oid.js";
import type { Commits } from "../history/commits.js";
import { ObjectWalk } from "../history/walk/objects.js";
import { EVERYTHING } from "../history/walk/options.js";
import { Walk } from "../history/walk/walk.js";
import type { ByteString } from "../text.js";

export interface Origin {
  node: number;
  path: ByteString;
}

/** Where some blobs first appear in a history, read from its oldest commit. They share one pass over its trees. */
export class BlobOrigins {
  private readonly walk: Walk;
  private readonly trees: ObjectWalk;
  /** The commits whose trees are still to be read, with the oldest last. */
  private readonly waiting: number[] = [];
  private readonly origins = new Map<string, Origin>();

  constructor(
    private readonly commits: Commits,
    tip: number,
    private readonly wanted: ReadonlySet<string>,
  ) {
    this.walk = new Walk(commits, [{ node: tip, isExcluded: false, isLeft: false }], EVERYTHING);
    this.trees = new ObjectWalk(commits.objects);
  }

  /** Where it has `paused`, the next call goes on from there. */
  find(blob: string, shouldPause?: () => boolean): Origin | "unreachable" | "paused" {
    const { walk, waiting, origins, wanted } = this;
    for (let node = walk.next(); node >= 0; node = walk.next())
      if (waiting.push(node) % 256 === 0 && shouldPause?.()) return "paused";
    while (!origins.has(blob) && waiting.length > 0) {
      const node = waiting.pop() as number;
      this.trees.add(this.commits.treeOf(node), TREE, "", (oid, path) => {
        if (wanted.has(oid)) origins.set(oid, { node, path });
      });
      if (shouldPause?.()) return "paused";
    }
    return origins.get(blob) ?? "unreachable";
  }
}
