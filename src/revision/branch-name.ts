import { MissingError } from "../errors.js";
import { withoutPrefix } from "../refs/names.js";
import type { Followed } from "../refs/store.js";
import { pushOf, type Tracking, upstreamOf } from "../refs/tracking.js";
import type { ByteString } from "../text.js";
import { trackingMark } from "./parse.js";
import type { Stores } from "./stores.js";

/** The spellings that stand for a branch: `@`, `@{-n}`, `@{upstream}` and `@{push}`. */

/** What was checked out `n` switches ago: a branch's short name, or the id of a detached HEAD. */
function previousCheckout(stores: Stores, n: number): ByteString | undefined {
  let left = n;
  for (const { message } of stores.refs.log("HEAD")) {
    const rest = withoutPrefix(message, "checkout: moving from ");
    if (rest?.includes(" to ") && --left === 0) return rest.slice(0, rest.indexOf(" to "));
  }
  return undefined;
}

/** `branch` is a short name. Empty and `HEAD` mean the current branch. */
export function trackingOf(stores: Stores, branch: ByteString, kind: "upstream" | "push"): Tracking {
  const name = branch === "" || branch === "HEAD" ? stores.refs.currentBranch()?.slice("refs/heads/".length) : branch;
  if (name === undefined) return { problem: "HEAD does not point to a branch" };
  const sources = { config: stores.settings().config, refs: stores.refs, commonDir: stores.location.commonDir };
  return (kind === "push" ? pushOf : upstreamOf)(name, sources);
}

/** Replaces the first such spelling and all before it. Undefined if the text has none. */
function expandFirst(
  stores: Stores,
  text: ByteString,
  isQuiet: boolean,
): { head: ByteString; rest: ByteString; isFinal: boolean } | undefined {
  const previous = /^@\{-\s*\+?(0*[1-9]\d*)\}/.exec(text);
  if (previous) {
    const head = previousCheckout(stores, Number(previous[1]));
    return head === undefined ? undefined : { head, rest: text.slice(previous[0].length), isFinal: false };
  }
  if (text === "@" || text.startsWith("@@{")) return { head: "HEAD", rest: text.slice(1), isFinal: false };
  const colon = text.indexOf(":");
  for (let at = text.indexOf("@{"); at >= 0 && (colon < 0 || at < colon); at = text.indexOf("@{", at + 1)) {
    const mark = trackingMark(text, at);
    if (!mark) continue;
    const tracking = trackingOf(stores, text.slice(0, at), mark.kind);
    if ("problem" in tracking && isQuiet) return undefined;
    if ("problem" in tracking) throw new MissingError(text, tracking.problem);
    return { head: stores.refs.shorten(tracking.ref, false), rest: text.slice(at + mark.length), isFinal: true };
  }
  return undefined;
}

/** The ref name that a text stands for, which is the text itself unless all of it is such a spelling. */
export function expandBranchName(stores: Stores, text: ByteString, isQuiet = false): ByteString {
  let found = text.includes("@") ? expandFirst(stores, text, isQuiet) : undefined;
  // `@{-1}@{u}` and `@@{u}` take a second round. A log that names `@{-1}` as a branch would ask for ever more.
  if (found && !found.isFinal && found.rest !== "") found = expandFirst(stores, found.head + found.rest, isQuiet);
  return found?.rest === "" ? found.head : text;
}

/** The refs that a name may mean, best first. More than one is looked for only where git would warn of it. */
export function refsNamed(stores: Stores, text: ByteString, isQuiet = false): Followed[] {
  const { refs, report } = stores;
  return refs.matches(expandBranchName(stores, text, isQuiet), !report || !stores.settings().warnAmbiguousRefs, report);
}
