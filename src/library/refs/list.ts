import { commonStart } from "../../describe/patterns.js";
import { expected } from "../../errors.js";
import { COMMIT, TAG } from "../../formats/ids/oid.js";
import type { Commits } from "../../history/commits.js";
import { runJob } from "../../history/jobs.js";
import { Reachability } from "../../history/reach/reachability.js";
import { EVERYTHING, plainTip } from "../../history/walk/options.js";
import { Walk } from "../../history/walk/walk.js";
import { mayLeadTo } from "../../refs/by-target.js";
import { creatorDates } from "../../refs/listing/dates.js";
import { orderOf } from "../../refs/listing/order.js";
import { refTest } from "../../refs/listing/patterns.js";
import { isValidRefName } from "../../refs/names.js";
import type { Ref as StoredRef } from "../../refs/store.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import type { Checked } from "../arguments.js";
import { commitNamed } from "../names/commits.js";
import { lookupName, orThrow } from "../names/single.js";
import type { REFS_OPTIONS } from "./options.js";
import type { Ref } from "./types.js";

const sorted = new WeakMap<StoredRef[], ReturnType<typeof partsOf>>();

function partsOf(refs: StoredRef[], nullId: string): { readable: StoredRef[]; broken: StoredRef[] } {
  const broken = refs.filter(({ oid }) => oid === nullId);
  return { readable: broken.length === 0 ? refs : refs.filter(({ oid }) => oid !== nullId), broken };
}

/** The refs whose names start with `prefix`, in the same array for as long as they do not change. As in `git for-each-ref`, a broken one is warned of and left out. */
export function readableRefs({ refs, report, hash }: Stores, prefix: ByteString): StoredRef[] {
  const folder = prefix.slice(0, prefix.lastIndexOf("/") + 1);
  const isNarrow = folder.startsWith("refs/") && isValidRefName(`${folder}x`);
  const all = refs.list(isNarrow ? prefix : "refs/");
  const listed = isNarrow || "refs/".startsWith(prefix) ? all : all.filter(({ name }) => name.startsWith(prefix));
  const parts = sorted.get(listed) ?? partsOf(listed, "0".repeat(hash.digits));
  sorted.set(listed, parts);
  for (const { name } of parts.broken) report?.("warning", `ignoring broken ref ${name}`);
  return parts.readable;
}

/** Only the refs that start as all of the patterns do are read. */
function matchingRefs(stores: Stores, prefix: ByteString, patterns: ByteString[]): StoredRef[] {
  if (patterns.length === 0) return readableRefs(stores, prefix || "refs/");
  const start = commonStart(patterns);
  const matches = refTest(patterns);
  return readableRefs(stores, start.startsWith(prefix) ? start : prefix).filter(({ name }) => matches(name));
}

/** What lies beneath a ref's tags, which is its own value if it has none or they lead nowhere. */
function peeledOf({ objects }: Stores, { oid, peeled }: StoredRef): string {
  return peeled ?? objects.peel(oid)?.oid ?? oid;
}

/** Each object that a ref points at: its own value, and then whatever each tag in turn points at. */
function targetsOf(stores: Stores, ref: StoredRef): string[] {
  const targets = [ref.oid];
  const last = peeledOf(stores, ref);
  for (let next = ref.oid; next !== last; ) {
    const target = stores.objects.tag(next)?.target;
    if (target === undefined || targets.includes(target)) break;
    targets.push(target);
    next = target;
  }
  return targets;
}

/** Only a ref with the same object at the bottom can pass through `target`, so no other tag is read. */
export function pointingAt(stores: Stores, refs: StoredRef[], target: string): StoredRef[] {
  const { objects } = stores;
  const isTag = objects.header(target)?.type === TAG;
  const bottom = isTag ? objects.peel(target)?.oid : target;
  return mayLeadTo(objects, refs, [target, bottom ?? target]).filter(
    (ref) =>
      ref.oid === target || (peeledOf(stores, ref) === bottom && (!isTag || targetsOf(stores, ref).includes(target))),
  );
}

/** The commit beneath a ref, or -1. */
function commitOfRef(stores: Stores, commits: Commits, ref: StoredRef): number {
  const oid = peeledOf(stores, ref);
  const known = commits.knownNodeOf(oid);
  if (known >= 0) return known;
  return stores.objects.header(oid)?.type === COMMIT && commits.tryLoad(commits.nodeOf(oid), true)
    ? commits.nodeOf(oid)
    : -1;
}

export function listRefs(stores: Stores, options: Checked<typeof REFS_OPTIONS>): Ref[] {
  const name = options.pointsAt;
  const target = name === undefined ? name : orThrow(name, lookupName(stores, name, {})).oid;
  let refs = matchingRefs(stores, options.prefix ?? "", options.match ?? []);
  if (target !== undefined) refs = pointingAt(stores, refs, target);
  for (const option of ["mergedInto", "contains"] as const) {
    if (options[option] === undefined) continue;
    const commit = commitNamed(stores, options[option]);
    const commits = stores.history.settled();
    const nodes = refs.map((ref) => commitOfRef(stores, commits, ref));
    const reachability = Reachability.of(commits);
    const holds =
      option === "mergedInto"
        ? reachability.beneath(commit)
        : reachability.above(
            commit,
            nodes.filter((node) => node >= 0),
          );
    refs = refs.filter((_, index) => nodes[index] >= 0 && holds(nodes[index]));
  }
  const { sort = [], dates } = options;
  const times = dates || sort.some(({ key }) => key === "date") ? creatorDates(stores.objects, refs) : [];
  const resultAt = (position: number): Ref => {
    const ref = refs[position];
    const peeled = peeledIfReadable(stores, ref);
    const result: Ref =
      peeled === ref.oid ? { name: toText(ref.name), oid: ref.oid } : { name: toText(ref.name), oid: ref.oid, peeled };
    const time = dates ? times[position] : undefined;
    if (time !== undefined) result.time = time;
    return result;
  };
  if (sort.length === 0) return refs.map((_, position) => resultAt(position));
  return orderOf(refs, times, sort, stores.settings().config).map(resultAt);
}

/** A damaged object does not keep its ref, or any other, from being listed. */
function peeledIfReadable(stores: Stores, ref: StoredRef): string {
  try {
    return peeledOf(stores, ref);
  } catch (error) {
    expected(error);
    return ref.oid;
  }
}

/** Has the cache save every commit that a ref reaches, unless a commit-graph serves in its place. */
export function saveHistory(stores: Stores): void {
  const commits = stores.commits();
  if (commits.table.hasGraph) return;
  commits.filler.openSaved();
  const head = stores.refs.follow("HEAD").oid;
  const refs = [...(head === undefined ? [] : [{ name: "HEAD", oid: head }]), ...readableRefs(stores, "refs/")];
  const tips = refs.map((ref) => commitOfRef(stores, commits, ref)).filter((node) => node >= 0);
  runJob(stores.history, function* (settled) {
    yield* (yield* Walk.begin(settled, tips.map(plainTip), { ...EVERYTHING, absent: "report" })).rest();
  });
  commits.filler.finish(tips.length > 0);
}
