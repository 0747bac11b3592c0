import { ENTERS_TREES } from "../../kernel/trees/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { type ByteString, toText } from "../../text.js";
import type { IgnoredSubmodules } from "../ignored-submodules.js";
import type { RenameFinder } from "../renames/finder.js";
import { Pairing } from "../renames/pairing.js";
import { FileVersion } from "../renames/similarity.js";
import { walkTrees } from "../trees/walk.js";
import type { FileOrigin, OriginSearch } from "./origins.js";

/** The files that one commit has deleted and added. */
interface CommitPairing {
  before: string;
  after: string;
  pairing: Pairing;
  added: Map<ByteString, FileVersion>;
  /** Until this is set, only the files that moved unchanged are paired. */
  isComplete: boolean;
}

/** Takes the origin of a new file from the renames of its whole commit, as `git log -M` shows them. */
export class Moves implements OriginSearch {
  private last: CommitPairing | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    private readonly finder: RenameFinder,
    private readonly ignored: IgnoredSubmodules,
  ) {}

  *find({ path }: FileVersion, before: string, after: string): Steps<FileOrigin | undefined> {
    if (this.last?.before !== before || this.last.after !== after) this.last = yield* this.pairTwins(before, after);
    const { pairing, added, isComplete } = this.last;
    const target = added.get(path) as FileVersion;
    // No blob is read for a file that moved unchanged, which matters in a clone without blobs.
    if (!isComplete && !pairing.matches.has(target)) {
      yield* pairing.pairAlike();
      this.last.isComplete = true;
    }
    const source = pairing.matches.get(target)?.source;
    return source && { status: "R", from: source.path };
  }

  private *pairTwins(before: string, after: string): Steps<CommitPairing> {
    const pairing = new Pairing(this.finder);
    const added = new Map<ByteString, FileVersion>();
    walkTrees(this.stores, { before, after, path: "", depth: 0 }, ENTERS_TREES, (path, mode, oid, oldMode, oldId) => {
      if (this.ignored.hides(toText(path), oldMode, mode)) return;
      if (mode === 0) pairing.sources.add(new FileVersion(path, oldMode, oldId));
      else if (oldMode === 0) added.set(path, new FileVersion(path, mode, oid));
    });
    for (const target of added.values()) pairing.targets.add(target);
    yield* pairing.pairTwins();
    return { before, after, pairing, added, isComplete: false };
  }
}
