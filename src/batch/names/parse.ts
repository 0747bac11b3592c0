import { parseRevision, type Step } from "../../revision/parse.js";
import type { ByteString } from "../../text.js";
import type { Chunk } from "./chunk.js";
import type { Path, Plan, Revision } from "./plan.js";

const MAX_LENGTH = 4096;
const MAX_STEPS = 16;
const MAX_COUNT = 2 ** 20;
const SUFFIX = /[~^]/;
/** For all the distinct paths of a chunk. */
const MAX_PATH_BYTES = 2 ** 22;
/**
 * A brace could make the whole name a reflog's or a search, some paths count from the current directory, and the
 * kernel takes no NUL and no empty part.
 */
const ODD_PATH = /[{}\0]|^\.{0,2}\/|\/\/|^$/;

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
  private pathBytes = 0;

  constructor(
    private readonly chunk: Chunk,
    private readonly takesPaths: boolean,
  ) {
    const { count } = chunk;
    this.plan = {
      revisions: [],
      paths: [],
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
    const { paths } = this.plan;
    if (!ODD_PATH.test(text) && this.pathBytes + text.length <= MAX_PATH_BYTES) {
      this.pathBytes += text.length;
      path = { number: paths.length, text };
      paths.push(path);
    }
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
