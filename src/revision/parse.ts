import type { ByteString } from "../text.js";

/**
 * The syntax of gitrevisions(7), with no repository in sight. Every text parses: what fits no form is a
 * name that will not be found. Suffixes are a list and not a nesting, so depth costs no stack.
 */

export type PeelTarget = "commit" | "tree" | "blob" | "tag" | "object" | "non-tag";

/** `end` is where the suffix ends in the text. */
export type Step =
  | { kind: "parent"; n: number; end: number }
  | { kind: "ancestor"; n: number; end: number }
  | { kind: "peel"; to: PeelTarget; end: number }
  | { kind: "search"; pattern: ByteString; end: number };

/** A name, and the suffixes that apply to it in order. */
export interface Chain {
  text: ByteString;
  name: ByteString;
  steps: Step[];
}

/** What a text with a colon means if it is not a chain. */
export type Lookup =
  | { kind: "message"; pattern: ByteString }
  | { kind: "staged"; stage: number; path: ByteString }
  | { kind: "path"; of: Chain; path: ByteString };

interface Revision {
  chain: Chain;
  otherwise: Lookup | undefined;
}

/** A name apart from its `@{...}`. Upstream and push marks and `@{-n}` stay in `ref`, since they stand for refs. */
export interface Name {
  ref: ByteString;
  reflog: ByteString | undefined;
}

const PEEL_TARGETS: Record<string, PeelTarget> = {
  commit: "commit",
  tree: "tree",
  blob: "blob",
  tag: "tag",
  object: "object",
  "": "non-tag",
};

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** The suffix that ends at `end`, and where it starts. */
function lastStep(text: ByteString, end: number): { step: Step; start: number } | undefined {
  let digitsAt = end;
  while (digitsAt > 0 && isDigit(text.charCodeAt(digitsAt - 1))) digitsAt--;
  const sign = text[digitsAt - 1];
  if (sign === "^" || sign === "~") {
    const n = digitsAt === end ? 1 : Number(text.slice(digitsAt, end));
    return { step: { kind: sign === "^" ? "parent" : "ancestor", n, end }, start: digitsAt - 1 };
  }
  const start = text[end - 1] === "}" ? text.lastIndexOf("^{", end - 2) : -1;
  if (start < 0 || end < 4) return undefined;
  const inside = text.slice(start + 2, end - 1);
  if (inside.startsWith("/")) return { step: { kind: "search", pattern: inside.slice(1), end }, start };
  // Git reads the word up to the first brace, and ignores whatever lies between that and the last.
  const [word] = inside.split("}", 1);
  return Object.hasOwn(PEEL_TARGETS, word) ? { step: { kind: "peel", to: PEEL_TARGETS[word], end }, start } : undefined;
}

function parseChain(text: ByteString): Chain {
  const steps: Step[] = [];
  let end = text.length;
  for (let last = lastStep(text, end); last; last = lastStep(text, end)) {
    steps.push(last.step);
    end = last.start;
  }
  return { text, name: text.slice(0, end), steps: steps.reverse() };
}

/** The first colon outside `@{...}` and `^{...}`, or -1. */
function pathColon(text: ByteString): number {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === ":" && depth === 0) return at;
    if (character === "{" && at > 0 && "@^".includes(text[at - 1])) depth++;
    else if (character === "}" && depth > 0) depth--;
  }
  return -1;
}

function parseLookup(text: ByteString): Lookup | undefined {
  if (text.startsWith(":/") && text.length > 2) return { kind: "message", pattern: text.slice(2) };
  if (/^:[0-3]:/.test(text)) return { kind: "staged", stage: Number(text[1]), path: text.slice(3) };
  if (text.startsWith(":")) return { kind: "staged", stage: 0, path: text.slice(1) };
  const colon = pathColon(text);
  return colon < 0 ? undefined : { kind: "path", of: parseChain(text.slice(0, colon)), path: text.slice(colon + 1) };
}

export function parseRevision(text: ByteString): Revision {
  return { chain: parseChain(text), otherwise: text.includes(":") ? parseLookup(text) : undefined };
}

/** The kind and length of an `@{upstream}` or `@{push}` at `at`, in any spelling. */
export function trackingMark(text: ByteString, at: number): { kind: "upstream" | "push"; length: number } | undefined {
  const match = /^@\{(u|upstream|push)\}/i.exec(text.slice(at, at + "@{upstream}".length));
  return match ? { kind: match[1].toLowerCase() === "push" ? "push" : "upstream", length: match[0].length } : undefined;
}

/** Undefined for a name that can be no ref. */
export function parseName(text: ByteString): Name | undefined {
  const at = text.length >= 4 && text.endsWith("}") ? text.lastIndexOf("@{", text.length - 4) : -1;
  if (at > 0 && text[at + 2] === "-") return undefined;
  const hasReflog = at >= 0 && text[at + 2] !== "-" && !trackingMark(text, at);
  const ref = hasReflog ? text.slice(0, at) : text;
  if (ref === "" ? !hasReflog : /(^|\/)\.*(\/|$)/.test(ref)) return undefined;
  return { ref, reflog: hasReflog ? text.slice(at + 2, -1) : undefined };
}

/** The output of `git describe`: `<tag>-<distance>-g<prefix>`. */
export function parseDescription(text: ByteString): { tag: ByteString; distance: number; prefix: string } | undefined {
  const mark = text.lastIndexOf("-g");
  const dash = mark > 0 ? text.lastIndexOf("-", mark - 1) : -1;
  const [distance, prefix] = [text.slice(dash + 1, mark), text.slice(mark + 2)];
  return dash > 0 && /^\d+$/.test(distance)
    ? { tag: text.slice(0, dash), distance: Number(distance), prefix }
    : undefined;
}

export type Range =
  | { kind: "between"; from: ByteString; to: ByteString; isSymmetric: boolean }
  /** `A^@`, `A^!` and `A^-n`. */
  | { kind: "parents"; of: ByteString }
  | { kind: "alone"; of: ByteString }
  | { kind: "without parent"; of: ByteString; n: number };

/** The ranges that a text could be, in the order in which git tries them. It may yet be a single revision. */
export function parseRanges(text: ByteString): Range[] {
  const ranges: Range[] = [];
  const dots = text === ".." ? -1 : text.indexOf("..");
  if (dots >= 0) {
    const isSymmetric = text[dots + 2] === ".";
    ranges.push({
      kind: "between",
      from: text.slice(0, dots) || "HEAD",
      to: text.slice(dots + (isSymmetric ? 3 : 2)) || "HEAD",
      isSymmetric,
    });
  }
  const mark = ["^!", "^@", "^-"].find((candidate) => text.includes(candidate));
  if (mark === undefined) return ranges;
  const of = text.slice(0, text.indexOf(mark));
  const rest = text.slice(of.length + 2);
  if (mark !== "^-" && rest === "") ranges.push({ kind: mark === "^!" ? "alone" : "parents", of });
  if (mark === "^-" && /^(\s*\+?0*[1-9]\d*)?$/.test(rest))
    ranges.push({ kind: "without parent", of, n: Number(rest || 1) });
  return ranges;
}
