import { ENTERS_TREES } from "../../kernel/trees/layout.js";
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

/** Looks for origins, for one job. */
export interface OriginSearch {
  /** `before` and `after` are the trees of the parent and of the commit that has added the file. */
  find(target: FileVersion, before: string, after: string): Steps<FileOrigin | undefined>;
}

/** What a commit has done to the files of a parent. */
interface CommitDiff {
  before: string;
  after: string;
  /** The parent's files that are modified or deleted, in the order of its tree. */
  changed: FileVersion[];
  deleted: Set<FileVersion>;
  /** By the identity of each new version of a file, the first of the parent's files that have it too. */
  twins: Map<string, FileVersion[]>;
}

/** Looks for the origin of a new file among every file of a parent, as `git log --follow` does, for one job. */
export class Origins implements OriginSearch {
  /** The files of the tree that was looked at last. Only what differs is read for the next. */
  private readonly files = new Map<ByteString, FileVersion>();
  private tree: string | undefined = undefined;
  private diff: CommitDiff | undefined = undefined;

  constructor(
    private readonly stores: Stores,
    private readonly finder: RenameFinder,
  ) {}

  *find(target: FileVersion, before: string, after: string): Steps<FileOrigin | undefined> {
    if (this.diff?.before !== before || this.diff.after !== after) this.diff = yield* this.diffBetween(before, after);
    const source = twinOf(target, this.diff) ?? (yield* this.likeOf(target, this.diff));
    return source && { status: this.diff.deleted.has(source) ? "R" : "C", from: source.path };
  }

  /** One pass over the parent's files serves all that a commit has added. */
  private *diffBetween(before: string, after: string): Steps<CommitDiff> {
    const { files } = this;
    const diff: CommitDiff = { before, after, changed: [], deleted: new Set(), twins: new Map() };
    this.diff = undefined;
    this.moveTo(before);
    yield;
    this.compare(before, after, (path, mode, oid, beforeMode) => {
      const file = files.get(path) as FileVersion;
      if (beforeMode !== 0) diff.changed.push(file);
      if (mode === 0) diff.deleted.add(file);
      else diff.twins.set(identityOf({ path, mode, oid }), []);
    });
    yield;
    for (const file of files.values()) diff.twins.get(identityOf(file))?.push(file);
    for (const twins of diff.twins.values()) inTreeOrder(twins).splice(MOST_TWINS);
    return diff;
  }

  /** Among the best few, a deleted file wins even over one that is more alike. */
  private *likeOf(target: FileVersion, { changed, deleted }: CommitDiff): Steps<FileVersion | undefined> {
    const { finder, files } = this;
    let sources = (): Iterable<FileVersion> => files.values();
    if (!finder.isWithinLimit(1, files.size)) {
      // Git then makes do with the files that the commit has changed, if those are few enough, and gives no warning.
      sources = () => (finder.isWithinLimit(1, changed.length) ? changed : []);
    }
    const matches = yield* finder.bestSources(target, sources, () => inTreeOrder([...sources()]));
    return (matches.find(({ source }) => deleted.has(source)) ?? matches[0])?.source;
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

/** Having been deleted counts as much as having the same name. Of equals, the first wins. */
function twinOf(target: FileVersion, { twins, deleted }: CommitDiff): FileVersion | undefined {
  const name = fileNameOf(target);
  const rankOf = (file: FileVersion): number => Number(deleted.has(file)) + Number(fileNameOf(file) === name);
  const list = twins.get(identityOf(target)) ?? [];
  const ranks = list.map(rankOf);
  return list[ranks.indexOf(Math.max(...ranks))];
}

function inTreeOrder(files: FileVersion[]): FileVersion[] {
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}
