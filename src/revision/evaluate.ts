import { CorruptError } from "../errors.js";
import { COMMIT, TAG, TREE, typeCode, typeName } from "../formats/ids/oid.js";
import type { Climb } from "../history/climb.js";
import { CYCLE, climbFrom } from "../history/climb.js";
import { complete } from "../history/interruption.js";
import { checkLimit } from "../limits.js";
import type { ByteString } from "../text.js";
import type { Hint } from "../types.js";
import { whyNotInTrees, whyNotStaged } from "./diagnose.js";
import { searchMessages } from "./message-search.js";
import { evaluateName, type Found, MISSING, type NameOptions, type NotFound } from "./name.js";
import { type Chain, type Lookup, type PeelTarget, parseRevision, type Step } from "./parse.js";
import { stagedAt } from "./staging.js";
import type { Stores } from "./stores.js";
import { entryAtPath, followLinks, type LinkEnd, pathFromTop } from "./tree-path.js";

export interface EvaluateOptions extends NameOptions {
  /** Stands in for the location's own prefix. */
  prefix?: ByteString | undefined;
  /** Lets `~<n>` pass over commits without loading them. Not for the ends of a range: see `Commits.isLoaded`. */
  mayLeap?: boolean;
}

/**
 * `explain` gives git's diagnosis, where it has one. It may look at the disk, so it waits until asked.
 * It suggests the path under `here`, the user's directory, if that exists.
 */
export type Outcome = Found | (NotFound & { explain?: (here: ByteString) => ByteString });

/** No ref is this long, so a failed suffix past it is not tried as a name, which keeps the cost linear. */
const MAX_RETRIED_LENGTH = 4096;
/** Git parses every commit that it peels to, so a malformed one is not found. */
function isParsable(stores: Stores, oid: string): boolean {
  const commits = stores.commits();
  return commits.tryLoad(commits.nodeOf(oid), true);
}

/** The commit that an object is or tags. Anything else is reported as git reports it. */
export function commitAt(stores: Stores, oid: string, isQuiet = false): string | undefined {
  const peeled = stores.objects.peel(oid);
  if (peeled?.type === COMMIT) return isParsable(stores, peeled.oid) ? peeled.oid : undefined;
  if (peeled && !isQuiet) stores.report?.("error", `object ${oid} is a ${typeName(peeled.type)}, not a commit`);
  return undefined;
}

export function peel(stores: Stores, oid: string, to: PeelTarget, text: () => ByteString): string | undefined {
  const { objects } = stores;
  const wanted = typeCode(to);
  const header = wanted === TAG || to === "object" ? objects.header(oid) : undefined;
  let reached = header?.type === TAG ? { oid, type: TAG } : objects.peel(oid);
  if (reached?.type === COMMIT && !isParsable(stores, reached.oid)) return undefined;
  if (!reached || wanted === 0 || reached.type === wanted) return reached?.oid;
  if (reached.type === COMMIT) {
    const tree = objects.rootOf(reached.oid);
    reached = tree !== undefined && objects.header(tree) ? { oid: tree, type: TREE } : undefined;
    if (!reached || wanted === TREE) return reached?.oid;
  }
  stores.report?.(
    "error",
    `${text()}: expected ${to} type, but the object dereferences to ${typeName(reached.type)} type`,
  );
  return undefined;
}

function climb(stores: Stores, oid: string, way: Climb): string | undefined {
  const start = commitAt(stores, oid);
  if (start === undefined || way.parent === 0 || way.generations === 0) return start;
  const { history } = stores;
  return complete(history, `${start}^${way.parent}~${way.generations}`, function* (commits) {
    let node = yield* climbFrom(history, commits.nodeOf(start), way);
    // A leap says nothing of why it leads nowhere.
    if (node < 0 && way.mayLeap) node = yield* climbFrom(history, commits.nodeOf(start), { ...way, mayLeap: false });
    if (node === CYCLE)
      throw new CorruptError(stores.objects.store.fileOf(start), "", `the ancestry of ${start} has a cycle`);
    return node < 0 ? undefined : commits.oidOf(node);
  });
}

function applyStep(
  stores: Stores,
  oid: string,
  step: Step,
  chain: Chain,
  options: EvaluateOptions,
): string | undefined {
  const text = (): ByteString => chain.text.slice(0, step.end);
  switch (step.kind) {
    case "parent":
      return climb(stores, oid, { parent: step.n, generations: 1, mayLeap: false });
    case "ancestor":
      return climb(stores, oid, { parent: 1, generations: step.n, mayLeap: options.mayLeap === true });
    case "peel":
      return peel(stores, oid, step.to, text);
    case "search": {
      const commit = peel(stores, oid, "commit", text);
      return commit === undefined || /^(\}|$)/.test(step.pattern)
        ? commit
        : searchMessages(stores, commit, step.pattern);
    }
  }
}

/** What a step wants of the object before it. */
export function hintFrom(step: Step): Hint | undefined {
  if (step.kind !== "peel" || step.to === "commit") return "committish";
  return step.to === "tree" ? "treeish" : undefined;
}

function isClimb(step: Step): boolean {
  return step.kind === "parent" || step.kind === "ancestor";
}

function evaluateChain(stores: Stores, chain: Chain, options: EvaluateOptions): Found | NotFound {
  const { steps } = chain;
  if (steps.length === 0) return evaluateName(stores, chain.name, options);
  // In git, `--quiet` does not reach what lies inside a `^` or `~`.
  const lastClimb = steps.findLastIndex(isClimb);
  const optionsBefore = (index: number): NameOptions => {
    if (index === steps.length) return options;
    const hint = hintFrom(steps[index]);
    return { ...options, hint, isPeeled: hint !== undefined, isQuiet: index > lastClimb && options.isQuiet === true };
  };
  // Git gives up on a count that does not fit an int before it looks at anything inside it.
  const first = steps.findLastIndex((step) => "n" in step && step.n >= 2 ** 31) + 1;
  let outcome = first > 0 ? MISSING : evaluateName(stores, chain.name, optionsBefore(0));
  for (let index = first; index < steps.length; index++) {
    const step = steps[index];
    if (outcome.status === "found") {
      const oid = applyStep(stores, outcome.oid, step, chain, options);
      outcome = oid === undefined ? MISSING : { status: "found", oid };
    }
    if (outcome.status === "found" || isClimb(step)) continue;
    // When braces fail, git tries the whole text as a name, in which they may close an `@{date}`.
    const asName =
      step.end <= MAX_RETRIED_LENGTH
        ? evaluateName(stores, chain.text.slice(0, step.end), optionsBefore(index + 1))
        : MISSING;
    outcome = asName.status === "found" ? asName : { ...outcome, status: "missing" };
  }
  return outcome;
}

function evaluateLookup<T>(
  stores: Stores,
  text: ByteString,
  lookup: Lookup,
  options: EvaluateOptions,
  inTree: (root: string, path: ByteString) => T | undefined,
): Outcome | T {
  const { location } = stores;
  const prefix = options.prefix ?? location.prefix;
  switch (lookup.kind) {
    case "message": {
      const oid = searchMessages(stores, undefined, lookup.pattern);
      return oid === undefined ? MISSING : { status: "found", oid };
    }
    case "staged": {
      const path = pathFromTop(location, prefix, lookup.path, text);
      const entry = stagedAt(stores, path).find(({ stage }) => stage === lookup.stage);
      if (entry) return { status: "found", oid: entry.oid, mode: entry.mode, path };
      return text === ":" || text === ":/"
        ? MISSING
        : { status: "missing", explain: (here) => whyNotStaged(stores, lookup.stage, path, here) };
    }
    case "path": {
      const revision = lookup.of.text;
      const treeish = evaluateChain(stores, lookup.of, { ...options, hint: "treeish", isPeeled: true });
      if (treeish.status !== "found")
        return { ...treeish, status: "missing", explain: () => `invalid object name '${revision}'.` };
      const path = pathFromTop(location, prefix, lookup.path, text);
      const root = stores.objects.rootOf(treeish.oid);
      const found = root === undefined ? undefined : inTree(root, path);
      return found ?? { status: "missing", explain: (here) => whyNotInTrees(stores, path, here)(revision, root) };
    }
  }
}

function evaluateWith<T>(
  stores: Stores,
  text: ByteString,
  options: EvaluateOptions,
  inTree: (root: string, path: ByteString) => T | undefined,
): Outcome | T {
  checkLimit("name length", text.length, "a name");
  const { chain, otherwise } = parseRevision(text);
  // A colon can belong to a chain only inside braces.
  const whole = otherwise && !text.includes("{") ? MISSING : evaluateChain(stores, chain, options);
  return whole.status === "found" || !otherwise ? whole : evaluateLookup(stores, text, otherwise, options, inTree);
}

/** The object that a revision names. Where git would die, this throws. */
export function evaluate(stores: Stores, text: ByteString, options: EvaluateOptions): Outcome {
  return evaluateWith(stores, text, options, (tree, path): Found | undefined => {
    const entry = entryAtPath(stores.objects, tree, path);
    return entry && { status: "found", oid: entry.oid, mode: entry.mode, path, tree };
  });
}

/** Like `evaluate`, but symbolic links within a tree are followed. */
export function evaluateThroughLinks(stores: Stores, text: ByteString, options: EvaluateOptions): Outcome | LinkEnd {
  return evaluateWith(stores, text, options, (tree, path) => followLinks(stores.objects, tree, path));
}
