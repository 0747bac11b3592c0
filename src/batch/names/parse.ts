import type { TreeEntry } from "../../formats/objects/tree.js";
import type { Route } from "../../objects/tree-walker.js";
import { parseRevision, type Step } from "../../revision/parse.js";
import type { ByteString } from "../../text.js";
import type { Chunk } from "./chunk.js";

/** One revision, however many names of the chunk have it. Its id is row `number` of the chunk's `starts`. */
export interface Revision {
  number: number;
  text: ByteString;
  start: ByteString;
  steps: Step[];
  /** Whether it stands before a path, and so has to lead to a tree. */
  hasPath: boolean;
  /** Cleared by the stage that cannot take it. Its names are then deferred. */
  isGood: boolean;
  /** Whether the object in its row has been seen to exist. */
  isPresent: boolean;
  /** The full name of the ref, if it is nothing more than one. */
  ref: ByteString | undefined;
  /** Before a path: the tree, and the date of its commit. */
  root: string;
  date: number;
  /** The names that have it, in a list through `Plan.next`. */
  first: number;
}

/** One path, with the last entry that it led to and the name that has that entry's row. */
export interface Path {
  text: ByteString;
  route: Route | undefined;
  entry: TreeEntry | undefined;
  holder: number;
}

/** The names of a chunk that are not bare hex, taken apart. */
export interface Plan {
  revisions: Revision[];
  /** By a name's index. */
  revisionOf: (Revision | undefined)[];
  pathOf: (Path | undefined)[];
  next: Int32Array;
}

const MAX_LENGTH = 4096;
const MAX_STEPS = 16;
const MAX_COUNT = 2 ** 20;
const SUFFIX = /[~^]/;
/** A brace could make the whole name a reflog's or a search, and these paths count from the current directory. */
const ODD_PATH = /[{}]|^\.\.?\/|^$/;

/** Undefined unless the suffix is only parents, ancestors and plain peelings. */
function parseSuffix(suffix: ByteString): Step[] | undefined {
  const { chain } = parseRevision(`x${suffix}`);
  const isPlain = /^(\^\{[a-z]*\}|[~^]\d*)*$/.test(suffix) && chain.name === "x" && chain.steps.length <= MAX_STEPS;
  return isPlain && chain.steps.every((step) => !("n" in step) || step.n < MAX_COUNT) ? chain.steps : undefined;
}

/** The first stage: text to a start, steps and a path. What repeats is parsed once, and what is rare is left out. */
export class Parser {
  readonly plan: Plan;
  private readonly bare = new Map<ByteString, Revision>();
  private readonly beforePaths = new Map<ByteString, Revision>();
  private readonly suffixes = new Map<ByteString, Step[] | undefined>([["", []]]);
  private readonly paths = new Map<ByteString, Path | undefined>();

  constructor(
    private readonly chunk: Chunk,
    private readonly takesPaths: boolean,
  ) {
    const { count } = chunk;
    this.plan = {
      revisions: [],
      revisionOf: new Array(count).fill(undefined),
      pathOf: new Array(count).fill(undefined),
      next: new Int32Array(count),
    };
  }

  parse(index: number): void {
    const name = this.chunk.nameAt(index);
    const colon = name.indexOf(":");
    if (name === "" || name.length > MAX_LENGTH || colon === 0 || (colon > 0 && !this.takesPaths)) return;
    const path = colon < 0 ? undefined : this.pathOf(name.slice(colon + 1));
    if (colon > 0 && !path) return;
    const revision = this.revisionOf(colon < 0 ? name : name.slice(0, colon), colon > 0);
    if (!revision.isGood) return;
    const { plan } = this;
    plan.revisionOf[index] = revision;
    plan.pathOf[index] = path;
    plan.next[index] = revision.first;
    revision.first = index;
  }

  private pathOf(text: ByteString): Path | undefined {
    let path = this.paths.get(text);
    if (path || this.paths.has(text)) return path;
    path = ODD_PATH.test(text) ? undefined : { text, route: undefined, entry: undefined, holder: -1 };
    this.paths.set(text, path);
    return path;
  }

  private revisionOf(text: ByteString, hasPath: boolean): Revision {
    const known = hasPath ? this.beforePaths : this.bare;
    let revision = known.get(text);
    if (revision) return revision;
    const cut = text.search(SUFFIX);
    const suffix = cut < 0 ? "" : text.slice(cut);
    if (!this.suffixes.has(suffix)) this.suffixes.set(suffix, parseSuffix(suffix));
    const steps = this.suffixes.get(suffix);
    const start = cut < 0 ? text : text.slice(0, cut);
    // An unclosed brace would hide the colon, and one that is closed may hold what looks like a suffix.
    const isGood = steps !== undefined && start !== "" && (!start.includes("{") || /^[^{}]*@\{[\w-]+\}$/.test(start));
    const { revisions } = this.plan;
    revision = {
      number: revisions.length,
      text,
      start,
      steps: steps ?? [],
      hasPath,
      isGood,
      isPresent: false,
      ref: undefined,
      root: "",
      date: 0,
      first: -1,
    };
    known.set(text, revision);
    if (isGood) revisions.push(revision);
    return revision;
  }
}
