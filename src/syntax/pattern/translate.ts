import { UnsupportedError } from "../../errors.js";
import { classInRe2 } from "./classes.js";
import type { Anchor, Member, Pattern } from "./parse.js";

/**
 * How a message is given to the engine: as bytes, as characters, or as characters that are each framed.
 *
 * RE2's word boundaries know only ASCII. A frame is an ASCII stand-in on both sides of a character, and is all
 * that an anchor sees of it:
 *
 *   é!\n  ->  wéw -!- \n\n\n
 */
export type Encoding = "bytes" | "characters" | "framed";

/** Whether the pattern itself can match a newline just before, and just after, one of its parts. */
interface Neighbours {
  before: boolean;
  after: boolean;
}

const ANCHORS: Readonly<Record<Anchor, string>> = {
  "^": "\\A",
  $: "\\z",
  "`": "\\A",
  "'": "\\z",
  b: "\\b",
  B: "\\B",
  "<": "\\b(?<![0-9A-Z_a-z])",
  ">": "\\b(?<=[0-9A-Z_a-z])",
};

const NEWLINE = 10;
/** RE2 refuses a taller tree, and the stack would not hold a much taller one. */
const MAX_HEIGHT = 1000;

/** Puts a message into the framed encoding. */
export function frame(message: string): string {
  return message.replace(/([\p{Alphabetic}\p{Nd}_])|./gsu, (char: string, word?: string) => {
    const standIn = word ? "w" : char === "\n" ? char : "-";
    return standIn + char + standIn;
  });
}

/** The pattern in RE2's syntax, for use with its DOTALL and LOOKBEHINDS flags. */
export function translate(pattern: Pattern, encoding: Encoding): string {
  checkHeight(pattern, 0);
  const body = write(pattern, encoding, { before: false, after: false });
  return encoding === "framed" ? `\\A(?:...)*${body}` : body;
}

function checkHeight(pattern: Pattern, height: number): void {
  if (height > MAX_HEIGHT) throw new UnsupportedError("quantifiers stacked this deeply in a pattern");
  if (pattern.kind === "repeat") checkHeight(pattern.of, height + 1);
  if (pattern.kind === "choice") for (const piece of pattern.branches.flat()) checkHeight(piece, height + 1);
}

function write(pattern: Pattern, encoding: Encoding, newline: Neighbours): string {
  switch (pattern.kind) {
    case "set": {
      const members = pattern.members.map((member) => writeMember(member, encoding)).join("");
      const set = `[${pattern.negated ? "^" : ""}${members}]`;
      return encoding === "framed" ? `.${set}.` : set;
    }
    case "anchor":
      // Without REG_NEWLINE, glibc still lets ^ and $ match beside a newline that is part of the match.
      // RE2 cannot ask what has been matched, so this goes by what can be: ".*^" also matches with ".*" empty.
      if (pattern.anchor === "^" && newline.before) return "(?m:^)";
      if (pattern.anchor === "$" && newline.after) return "(?m:$)";
      return ANCHORS[pattern.anchor];
    case "repeat": {
      const { of, min, max } = pattern;
      const around = {
        before: newline.before || (max > 1 && newlineAtEdge(of, "end", false)),
        after: newline.after || (max > 1 && newlineAtEdge(of, "start", false)),
      };
      return `(?:${write(of, encoding, around)}){${min},${max === Infinity ? "" : max}}`;
    }
    case "choice":
      return `(?:${pattern.branches.map((branch) => writeBranch(branch, encoding, newline)).join("|")})`;
  }
}

function writeBranch(branch: Pattern[], encoding: Encoding, newline: Neighbours): string {
  const around = branch.map(() => ({ ...newline }));
  for (let i = 1, j = branch.length - 2; j >= 0; i++, j--) {
    around[i].before = newlineAtEdge(branch[i - 1], "end", around[i - 1].before);
    around[j].after = newlineAtEdge(branch[j + 1], "start", around[j + 1].after);
  }
  return branch.map((piece, i) => write(piece, encoding, around[i])).join("");
}

/** Whether a match can have a newline at one edge. `ifEmpty` is the answer for a match of no characters. */
function newlineAtEdge(pattern: Pattern, edge: "start" | "end", ifEmpty: boolean): boolean {
  switch (pattern.kind) {
    case "set":
      return pattern.members.some(hasNewline) !== pattern.negated;
    case "anchor":
      return ifEmpty;
    case "repeat":
      return (pattern.min === 0 && ifEmpty) || (pattern.max > 0 && newlineAtEdge(pattern.of, edge, ifEmpty));
    case "choice": {
      const through = (found: boolean, piece: Pattern): boolean => newlineAtEdge(piece, edge, found);
      return pattern.branches.some((branch) =>
        edge === "end" ? branch.reduce(through, ifEmpty) : branch.reduceRight(through, ifEmpty),
      );
    }
  }
}

function hasNewline(member: Member): boolean {
  if (typeof member === "string") return member === "space" || member === "cntrl";
  return member[0] <= NEWLINE && NEWLINE <= member[1];
}

function writeMember(member: Member, encoding: Encoding): string {
  if (typeof member === "string") return encoding === "bytes" ? `[:${member}:]` : classInRe2(member);
  return `\\x{${member[0].toString(16)}}-\\x{${member[1].toString(16)}}`;
}
