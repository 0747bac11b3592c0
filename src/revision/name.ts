import { type Description, rivalsFor } from "../abbrev/candidates.js";
import { AMBIGUOUS } from "../abbrev/short-ids.js";
import { isFullId, isPrefix } from "../formats/ids/oid.js";
import { isValidRefName } from "../refs/names.js";
import { environmentFlag } from "../setup/environment.js";
import { formatShortDate } from "../syntax/date/format.js";
import type { ByteString } from "../text.js";
import type { Hint } from "../types.js";
import { expandBranchName, refsNamed } from "./branch-name.js";
import { parseDescription, parseName } from "./parse.js";
import { readReflog } from "./reflog.js";
import type { Stores } from "./stores.js";

/** A short id that several objects share, and what its place in the revision says about it. */
export interface Tie {
  prefix: string;
  hint: Hint | undefined;
  /** Set when the next step peels the object, so that only what lies beneath it matters. */
  isPeeled: boolean;
  described?: { tag: ByteString; distance: number };
}

export interface Found {
  status: "found";
  oid: string;
  /** The full name of the ref, when the revision is nothing more than one. */
  ref?: ByteString;
  mode?: number;
  path?: ByteString;
  tree?: string;
}

/** Git calls a name ambiguous only in some positions. `tie` is there whenever a tie was the cause. */
export interface NotFound {
  status: "missing" | "ambiguous";
  tie?: Tie;
}

export interface NameOptions {
  /** What the syntax around the name implies. */
  hint?: Hint | undefined;
  /** The caller's own, for where the syntax implies none. */
  defaultHint?: Hint | undefined;
  isPeeled?: boolean;
  isQuiet?: boolean;
  /** Batch commands skip the search for a ref that is spelled like a full id, as git's do. */
  trustsFullIds?: boolean;
  /** The caller will list a tie's candidates itself, so they are not reported. */
  returnsTies?: boolean;
  breakTie?: ((tie: Tie) => string | undefined) | undefined;
}

export const MISSING: NotFound = { status: "missing" };

const FULL_ID_ADVICE =
  "Git normally never creates a ref that ends with 40 hex characters\n" +
  "because it will be ignored when you just specify 40-hex. These refs\n" +
  "may be created by mistake. For example,\n\n" +
  "  git switch -c $br $(git rev-parse ...)\n\n" +
  'where "$br" is somehow empty and a 40-hex ref is created. Please\n' +
  "examine these refs and maybe delete them. Turn this message off by\n" +
  'running "git config set advice.objectNameWarning false"';

export function wantsAdvice(stores: Stores, name: string): boolean {
  return (
    environmentFlag(stores.env, "GIT_ADVICE", true) && (stores.settings().config.boolean(`advice.${name}`) ?? true)
  );
}

function candidateLine(stores: Stores, { oid, type, signed, subject, tagName }: Description): ByteString {
  const short = stores.shortIds.abbreviate(oid);
  // Asking again lets the damage be reported, or end the command, as it does in git.
  if (type === "unknown" && !stores.objects.header(oid)) return `  ${short} [bad object]`;
  if (type !== "commit" && type !== "tag") return `  ${short} ${type}`;
  if (type === "commit")
    return `  ${short} commit ${signed ? formatShortDate(signed.seconds, signed.zone) : ""} - ${subject}`;
  if (tagName === undefined) return `  ${short} [bad tag, could not parse it]`;
  return `  ${short} tag ${formatShortDate(signed?.seconds ?? 0, 0)} - ${tagName}`;
}

function fromShortId(stores: Stores, tie: Tie, { isQuiet, returnsTies, breakTie }: NameOptions): Found | NotFound {
  const { objects, shortIds, report } = stores;
  const expanded = shortIds.expand(tie.prefix, tie.hint);
  if (expanded === undefined) return MISSING;
  if (expanded !== AMBIGUOUS) return { status: "found", oid: expanded };
  const settled = { ...tie, prefix: tie.prefix.toLowerCase(), hint: tie.hint ?? stores.settings().hint };
  const oid = breakTie?.(settled);
  if (oid) return { status: "found", oid };
  if (report && !isQuiet && !returnsTies) {
    report("error", `short object ID ${settled.prefix} is ambiguous`);
    const lines = rivalsFor(objects, shortIds, settled.prefix, settled.hint).map((rival) =>
      candidateLine(stores, rival),
    );
    report("hint", `The candidates are:\n${lines.join("\n")}`);
  }
  return { status: "ambiguous", tie: settled };
}

function fromFullId(stores: Stores, text: string, { trustsFullIds }: NameOptions): Found {
  const { refs, report } = stores;
  if (
    report &&
    !trustsFullIds &&
    refs.mayHide(text) &&
    stores.settings().warnAmbiguousRefs &&
    refsNamed(stores, text).length > 0
  ) {
    report("warning", `refname '${text}' is ambiguous.`);
    if (wantsAdvice(stores, "objectnamewarning")) report("advice", FULL_ID_ADVICE);
  }
  return { status: "found", oid: text.toLowerCase() };
}

function fromRef(stores: Stores, text: ByteString, isQuiet: boolean): Found | undefined {
  const { refs, report, hash } = stores;
  const name = parseName(text);
  if (!name) return undefined;
  const { ref: written, reflog: selector } = name;
  if (selector === undefined && text.startsWith("@{-")) {
    const previous = expandBranchName(stores, text);
    if (isFullId(previous, hash)) return { status: "found", oid: previous.toLowerCase() };
  }
  const found =
    selector !== undefined && written !== ""
      ? refs.matchesWithLog(expandBranchName(stores, written))
      : refsNamed(stores, written || "HEAD", isQuiet);
  const [{ name: ref, oid } = { name: "", oid: undefined }] = found;
  if (oid === undefined) return undefined;
  if (
    report &&
    !isQuiet &&
    stores.settings().warnAmbiguousRefs &&
    (found.length > 1 || (isPrefix(written, hash) && typeof stores.shortIds.expand(written, undefined) === "string"))
  ) {
    report("warning", `refname '${written}' is ambiguous.`);
  }
  if (selector === undefined) return { status: "found", oid, ref };
  const past = readReflog(stores, { written, ref, current: oid, selector, isQuiet });
  return past === undefined ? undefined : { status: "found", oid: past };
}

/** A name with no suffix. A full id comes first, then refs and their logs, `describe` output, and a short id. */
export function evaluateName(stores: Stores, text: ByteString, options: NameOptions): Found | NotFound {
  const { hash } = stores;
  const isHex = isPrefix(text, hash);
  if (isHex && text.length === hash.digits) return fromFullId(stores, text, options);
  const ref = !isHex || stores.refs.mayHide(text) ? fromRef(stores, text, options.isQuiet ?? false) : undefined;
  if (ref) return ref;
  const hint = options.hint ?? options.defaultHint;
  if (isHex) return fromShortId(stores, { prefix: text, hint, isPeeled: options.isPeeled ?? false }, options);
  const described = parseDescription(text);
  if (!described || !isValidRefName(described.tag)) return MISSING;
  const tie: Tie = { prefix: described.prefix, hint: "commit", isPeeled: false, described };
  const outcome = fromShortId(stores, tie, { ...options, isQuiet: true });
  return outcome.status === "ambiguous" ? { ...outcome, status: "missing" } : outcome;
}
