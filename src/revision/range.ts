import { MissingError } from "../errors.js";
import { COMMIT, TAG } from "../formats/ids/oid.js";
import { headerField, headerOf } from "../formats/objects/commit.js";
import { complete } from "../history/interruption.js";
import { mergeBases } from "../history/reach/merge-base.js";
import type { Tip } from "../history/walk/options.js";
import type { ByteString } from "../text.js";
import { commitAt, type EvaluateOptions, evaluate } from "./evaluate.js";
import { parseRanges, type Range } from "./parse.js";
import type { Stores } from "./stores.js";

/** The commit that a revision leads to, as a node. */
export function nodeAt(stores: Stores, oid: string, isQuiet = false): number | undefined {
  const known = stores.commits().presentNodeOf(oid);
  if (known >= 0) return known;
  const commit = commitAt(stores, oid, isQuiet);
  if (commit === undefined) return undefined;
  const node = stores.commits().nodeOf(commit);
  stores.commits().load(node);
  return node;
}

export function committish(stores: Stores, text: ByteString, options: EvaluateOptions = {}): string | undefined {
  const outcome = evaluate(stores, text, { ...options, hint: "committish" });
  return outcome.status === "found" ? outcome.oid : undefined;
}

/** A tag, tree or blob that an argument names or leads through. `name` is a tag's own, or the path that led to the object. */
export interface NamedObject {
  oid: string;
  type: number;
  name: ByteString;
  isExcluded: boolean;
}

export interface RangeOptions extends EvaluateOptions {
  /** Hears of each object that becomes a tip, before it is peeled. */
  onTip?: ((oid: string, isExcluded: boolean, path?: ByteString) => void) | undefined;
}

/** The objects that are no commit on the way down from one. */
export function namedObjects({ objects }: Stores, start: string, isExcluded: boolean, path: ByteString): NamedObject[] {
  const named: NamedObject[] = [];
  for (let oid: string | undefined = start; oid !== undefined; oid = objects.tag(oid)?.target) {
    const type = objects.header(oid)?.type;
    if (type === undefined || type === COMMIT) break;
    const tag = type === TAG ? objects.text(oid, TAG) : undefined;
    const name = tag ? (headerField(headerOf(tag), "tag") ?? "") : oid === start ? path : "";
    named.push({ oid, type, name, isExcluded });
    if (!tag) break;
  }
  return named;
}

/** The tip for an object. As in git, one that is no commit is passed over, and an absent one is an error. */
export function tipsAt(
  stores: Stores,
  oid: string,
  name: ByteString,
  isExcluded: boolean,
  { onTip }: RangeOptions = {},
  path?: ByteString,
): Tip[] {
  const peeled = stores.objects.peel(oid);
  onTip?.(oid, isExcluded, path);
  if (!peeled) {
    // As in git, a commit-graph vouches for a commit that the repository has lost.
    const commits = stores.commits();
    const node = commits.table.hasGraph ? commits.knownNodeOf(oid) : -1;
    if (node >= 0) return [{ node, isExcluded, isLeft: false }];
    const target = stores.objects.tag(oid)?.target;
    if (target !== undefined && isExcluded) return [];
    throw new MissingError(name, `bad object ${target ?? name}`);
  }
  return peeled.type === COMMIT ? [{ node: stores.commits().nodeOf(peeled.oid), isExcluded, isLeft: false }] : [];
}

/** `A...B` is both commits, less their merge bases. */
function symmetricTips({ history }: Stores, left: number, right: number, isNegated: boolean): Tip[] {
  const ends = history.current().oidsOf([left, right]);
  const bases = complete(history, ends.join("..."), function* (commits) {
    return commits.oidsOf(yield* mergeBases(commits, commits.nodeOf(ends[0]), [commits.nodeOf(ends[1])]));
  });
  return [
    ...bases.map((oid) => ({ node: history.current().nodeOf(oid), isExcluded: !isNegated, isLeft: false })),
    { node: left, isExcluded: isNegated, isLeft: true },
    { node: right, isExcluded: isNegated, isLeft: false },
  ];
}

function tipsBetween(
  stores: Stores,
  text: ByteString,
  range: Range & { kind: "between" },
  isNegated: boolean,
  options: RangeOptions,
): Tip[] | undefined {
  const from = committish(stores, range.from, options);
  const to = from && committish(stores, range.to, options);
  if (!from || !to) return undefined;
  const invalid = (): MissingError =>
    new MissingError(
      text,
      range.isSymmetric ? `Invalid symmetric difference expression ${text}` : `Invalid revision range ${text}`,
    );
  if (!stores.objects.header(from) || !stores.objects.header(to)) throw invalid();
  if (!range.isSymmetric)
    return [
      ...tipsAt(stores, from, range.from, !isNegated, options),
      ...tipsAt(stores, to, range.to, isNegated, options),
    ];
  const [left, right] = [nodeAt(stores, from), nodeAt(stores, to)];
  if (left === undefined || right === undefined) throw invalid();
  for (const end of [from, to]) options.onTip?.(end, isNegated);
  return symmetricTips(stores, left, right, isNegated);
}

function tipsAround(
  stores: Stores,
  range: Exclude<Range, { kind: "between" }>,
  isNegated: boolean,
  options: RangeOptions,
): Tip[] | undefined {
  const name = range.of.replace(/^\^/, "");
  const isExcluded = isNegated !== (name !== range.of);
  const oid = committish(stores, name, options);
  const [own] = oid === undefined ? [] : tipsAt(stores, oid, name, isExcluded);
  if (!own) return undefined;
  stores.commits().load(own.node);
  const parents = stores.commits().parentsOf(own.node);
  if (range.kind === "parents") return parents.map((node) => ({ ...own, node }));
  const dropped = range.kind === "alone" ? parents : parents.slice(range.n - 1, range.n);
  if (range.kind !== "alone" && dropped.length === 0) return undefined;
  // Git looks the name up again for the commit itself, and so repeats any warning.
  committish(stores, name, options);
  options.onTip?.(oid as string, isExcluded);
  return [...dropped.map((node) => ({ node, isExcluded: !isExcluded, isLeft: false })), own];
}

/** The tips that one argument of `rev-list` stands for. Undefined if it is no revision or range. */
export function tipsOf(
  stores: Stores,
  text: ByteString,
  isNegated: boolean,
  options: RangeOptions = {},
): Tip[] | undefined {
  for (const range of parseRanges(text)) {
    const tips =
      range.kind === "between"
        ? tipsBetween(stores, text, range, isNegated, options)
        : tipsAround(stores, range, isNegated, options);
    if (tips) return tips;
  }
  const name = text.replace(/^\^/, "");
  const outcome = evaluate(stores, name, options);
  return outcome.status === "found"
    ? tipsAt(stores, outcome.oid, name, isNegated !== (name !== text), options, outcome.path)
    : undefined;
}
