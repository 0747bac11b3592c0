import { ENTERS_TREES, MODE_TREE } from "../../kernel/trees/layout.js";
import { entryAt } from "../../objects/trees/find.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { detached } from "../../text.js";
import type { FileVersion } from "../renames/finder.js";
import { fileNameOf, identityOf, MOST_TWINS, type RenameFinder } from "../renames/finder.js";
import type { DifferenceVisitor } from "../trees/walk.js";
import { walkTrees } from "../trees/walk.js";

/** Where a file that seems new has come from. */
export interface FileOrigin {
  status: "R" | "C";
  from: ByteString;
}

/** Looks for the origin of a new file among every file of a parent, as `git log --follow` does, for one job. */
export class Origins {
  /** The files of the tree that was looked at last. Only what differs is read for the next. */
  private readonly files = new Map<ByteString, FileVersion>();
  private tree: string | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    private readonly finder: RenameFinder,
  ) {}

  /** `before` and `after` are the trees of the parent and of the commit that has added the file. */
  *find(target: FileVersion, before: string, after: string): Steps<FileOrigin | undefined> {
    this.moveTo(before);
    const isDeleted = ({ path }: FileVersion): boolean =>
      (entryAt(this.stores.objects, after, path)?.mode ?? MODE_TREE) === MODE_TREE;
    const source = this.twinOf(target, isDeleted) ?? (yield* this.likeOf(target, before, after, isDeleted));
    return source && { status: isDeleted(source) ? "R" : "C", from: source.path };
  }

  /** Having been deleted counts as much as having the same name. Of equals, the first wins. */
  private twinOf(target: FileVersion, isDeleted: (file: FileVersion) => boolean): FileVersion | undefined {
    const twins: FileVersion[] = [];
    for (const file of this.files.values())
      if (file.oid === target.oid && identityOf(file) === identityOf(target)) twins.push(file);
    const ranked = inTreeOrder(twins)
      .slice(0, MOST_TWINS)
      .map((file) => ({ file, rank: Number(isDeleted(file)) + Number(fileNameOf(file) === fileNameOf(target)) }));
    return ranked.sort((a, b) => b.rank - a.rank)[0]?.file;
  }

  /** Among the best few, a deleted file wins even over one that is more alike. */
  private *likeOf(
    target: FileVersion,
    before: string,
    after: string,
    isDeleted: (file: FileVersion) => boolean,
  ): Steps<FileVersion | undefined> {
    const { finder, files } = this;
    let sources = (): Iterable<FileVersion> => files.values();
    if (!finder.isWithinLimit(1, files.size)) {
      // Git then makes do with the files that the commit has changed, if those are few enough.
      const changed: FileVersion[] = [];
      this.compare(
        before,
        after,
        (path, _mode, _oid, beforeMode) => beforeMode !== 0 && changed.push(files.get(path) as FileVersion),
      );
      finder.warnOfLimit(Math.ceil(Math.sqrt(files.size)));
      sources = () => (finder.isWithinLimit(1, changed.length) ? changed : []);
    }
    const matches = yield* finder.bestSources(target, sources, () => inTreeOrder([...sources()]));
    return (matches.find(({ source }) => isDeleted(source)) ?? matches[0])?.source;
  }

  private moveTo(tree: string): void {
    const { files, tree: last } = this;
    if (tree === last) return;
    // If a tree cannot be read, the next listing starts afresh.
    this.tree = undefined;
    if (last === undefined) files.clear();
    this.compare(last, tree, (path, mode, oid) => {
      if (mode === 0) files.delete(path);
      else {
        const own = files.get(path)?.path ?? detached(path);
        files.set(own, { path: own, mode, oid: detached(oid), blob: undefined });
      }
    });
    this.tree = tree;
  }

  private compare(before: string | undefined, after: string, visit: DifferenceVisitor): void {
    walkTrees(this.stores, { before, after, path: "", depth: 0 }, ENTERS_TREES, visit);
  }
}

function inTreeOrder(files: FileVersion[]): FileVersion[] {
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}
