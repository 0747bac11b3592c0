import { TREE } from "../formats/ids/oid.js";
import { MODE_TREE, type TreeEntry, TreeIndex } from "../formats/objects/tree.js";
import type { ByteString } from "../text.js";
import type { Unpacked } from "./packs/base-cache.js";
import { borrowedUntil, isStillThere } from "./packs/base-cache.js";

const MEMO_BYTES = 2 ** 25;
const ITEM_BYTES = 200;

interface KnownTree {
  index: TreeIndex;
  object: Unpacked;
  /** When the base cache will have written over the bytes. */
  until: number;
}

/** One component of a path, with its last answer. Paths that start alike share their steps. */
interface Step {
  name: ByteString;
  next: Map<ByteString, Step> | undefined;
  tree: string;
  entry: TreeEntry | undefined;
  /** The last tree that was searched, and the entry's number in it, or -1. */
  searched: KnownTree | undefined;
  place: number;
}

/** The steps of one path. */
export interface Route {
  steps: Step[];
  endsInSlash: boolean;
}

function newStep(name: ByteString): Step {
  return { name, next: undefined, tree: "", entry: undefined, searched: undefined, place: 0 };
}

/**
 * Finds paths in trees for one request. Bulk `<rev>:<path>` names ask for the same paths in commit after
 * commit, and most trees on the way do not change, so a step that meets the tree it met last is free.
 */
export class TreeWalker {
  private readonly trees = new Map<string, KnownTree>();
  private readonly paths = new Map<ByteString, Route>();
  private readonly firstSteps = new Map<ByteString, Step>();
  private bytes = 0;

  constructor(
    private readonly borrow: (oid: string) => Unpacked | undefined,
    private readonly hashBytes: number,
    private readonly malformed: (oid: string, problem: string) => Error,
  ) {}

  /** `path` is not empty. It may end in a slash if it names a tree. */
  entryAt(root: string, path: ByteString): TreeEntry | undefined {
    return this.follow(root, this.routeOf(path));
  }

  routeOf(path: ByteString): Route {
    return this.paths.get(path) ?? this.plan(path);
  }

  /** An entry that has not changed since the route was last followed is the same object. */
  follow(root: string, { steps, endsInSlash }: Route): TreeEntry | undefined {
    let entry: TreeEntry | undefined;
    for (let index = 0, tree = root; index < steps.length; index++) {
      const step = steps[index];
      if (step.tree !== tree) {
        step.entry = this.take(step, tree);
        step.tree = tree;
      }
      entry = step.entry;
      if (!entry || (entry.mode !== MODE_TREE && (index + 1 < steps.length || endsInSlash))) return undefined;
      tree = entry.oid;
    }
    return entry;
  }

  /** Undefined if the tree has no such entry, is absent, or is no tree. */
  entryIn(oid: string, name: ByteString): TreeEntry | undefined {
    return this.take(newStep(name), oid);
  }

  entriesOf(oid: string): TreeEntry[] {
    const tree = this.open(oid, undefined);
    if (tree?.index.problem) throw this.malformed(oid, tree.index.problem);
    return tree ? Array.from({ length: tree.index.count }, (_, place) => tree.index.entry(tree.object, place)) : [];
  }

  /** Returns the step's last entry itself if that is still right. */
  private take(step: Step, oid: string): TreeEntry | undefined {
    const tree = this.open(oid, step.searched);
    if (!tree) return undefined;
    const { index, object } = tree;
    const place = index === step.searched?.index ? step.place : index.find(object, step.name, step.place);
    step.searched = tree;
    step.place = place;
    if (place < 0 && index.problem) throw this.malformed(oid, index.problem);
    if (place < 0) return undefined;
    return step.entry && index.holds(object, place, step.entry) ? step.entry : index.entry(object, place);
  }

  /** `like` is another version of the tree, whose index will do if no name or mode has changed. */
  private open(oid: string, like: KnownTree | undefined): KnownTree | undefined {
    const known = this.trees.get(oid);
    if (known && isStillThere(known.object, known.until)) return known;
    const object = this.borrow(oid);
    if (object?.type !== TREE) return undefined;
    const twin =
      known ??
      (like && isStillThere(like.object, like.until) && like.index.serves(like.object, object) ? like : undefined);
    const tree = { index: twin?.index ?? new TreeIndex(object, this.hashBytes), object, until: borrowedUntil(object) };
    this.charge(tree.index.count * 4 + (tree.until === Infinity ? object.size : 0));
    this.trees.set(oid, tree);
    return tree;
  }

  private plan(path: ByteString): Route {
    const names = (path.endsWith("/") ? path.slice(0, -1) : path).split("/");
    this.charge(path.length + names.length * ITEM_BYTES);
    let siblings = this.firstSteps;
    const steps = names.map((name, depth) => {
      const step = siblings.get(name) ?? newStep(name);
      siblings.set(name, step);
      if (depth + 1 < names.length) siblings = step.next ??= new Map();
      return step;
    });
    const route = { steps, endsInSlash: path.endsWith("/") };
    this.paths.set(path, route);
    return route;
  }

  private charge(bytes: number): void {
    if (this.bytes > MEMO_BYTES) {
      for (const memo of [this.trees, this.paths, this.firstSteps]) memo.clear();
      this.bytes = 0;
    }
    this.bytes += bytes + ITEM_BYTES;
  }
}
