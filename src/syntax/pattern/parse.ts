import { UnsupportedError } from "../../errors.js";

const CLASS_NAMES = [
  "alnum",
  "alpha",
  "blank",
  "cntrl",
  "digit",
  "graph",
  "lower",
  "print",
  "punct",
  "space",
  "upper",
  "xdigit",
] as const;

export type ClassName = (typeof CLASS_NAMES)[number];

/** An inclusive range of code points, or a named class. */
export type Member = readonly [low: number, high: number] | ClassName;

export type Anchor = "^" | "$" | "`" | "'" | "b" | "B" | "<" | ">";

export type Pattern =
  | { kind: "set"; negated: boolean; members: Member[] }
  | { kind: "anchor"; anchor: Anchor }
  | { kind: "repeat"; of: Pattern; min: number; max: number }
  | { kind: "choice"; branches: Pattern[][] };

interface Parser {
  readonly chars: string[];
  at: number;
  groups: number;
  /** Bit n is set where `\n` may be used: its group is closed, and is not in another branch. */
  closedGroups: number;
  hasBackReference: boolean;
}

/** The largest count that glibc allows in an interval. */
const MAX_COUNT = 0x7fff;
/** Keeps this parser and the translator well inside the stack. */
const MAX_DEPTH = 250;

class Malformed extends Error {}

/** Parses a POSIX extended regular expression with glibc's extensions; undefined for one that glibc refuses. */
export function parsePattern(source: string): Pattern | undefined {
  const parser: Parser = { chars: [...source], at: 0, groups: 0, closedGroups: 0, hasBackReference: false };
  try {
    const pattern = parseChoice(parser, 0);
    if (parser.hasBackReference) throw new UnsupportedError("back-references in a pattern");
    return pattern;
  } catch (error) {
    if (error instanceof Malformed) return undefined;
    throw error;
  }
}

function peek(parser: Parser, ahead = 0): string | undefined {
  return parser.chars[parser.at + ahead];
}

function next(parser: Parser): string {
  if (parser.at >= parser.chars.length) throw new Malformed();
  return parser.chars[parser.at++];
}

function skip(parser: Parser, char: string): boolean {
  if (peek(parser) !== char) return false;
  parser.at++;
  return true;
}

function codeOf(char: string): number {
  return char.codePointAt(0) ?? 0;
}

function only(char: string): Member {
  return [codeOf(char), codeOf(char)];
}

function setOf(members: Member[], negated = false): Pattern {
  return { kind: "set", negated, members };
}

function parseChoice(parser: Parser, depth: number): Pattern {
  if (depth > MAX_DEPTH) throw new UnsupportedError("groups nested this deeply in a pattern");
  const closedBefore = parser.closedGroups;
  let closedAfter = closedBefore;
  const branches: Pattern[][] = [];
  do {
    parser.closedGroups = closedBefore;
    const branch: Pattern[] = [];
    // Outside any group, ")" is an ordinary character.
    while (peek(parser) !== undefined && peek(parser) !== "|" && (depth === 0 || peek(parser) !== ")")) {
      branch.push(parsePiece(parser, depth));
    }
    branches.push(branch);
    closedAfter |= parser.closedGroups;
  } while (skip(parser, "|"));
  parser.closedGroups = closedAfter;
  return { kind: "choice", branches };
}

function parsePiece(parser: Parser, depth: number): Pattern {
  let piece = parseAtom(parser, depth);
  // An anchor cannot be repeated: a quantifier after one is refused as the start of the next piece.
  if (piece.kind === "anchor") return piece;
  for (let bounds = parseQuantifier(parser); bounds; bounds = parseQuantifier(parser)) {
    piece = { kind: "repeat", of: piece, min: bounds[0], max: bounds[1] };
  }
  return piece;
}

function parseQuantifier(parser: Parser): [min: number, max: number] | undefined {
  if (skip(parser, "*")) return [0, Infinity];
  if (skip(parser, "+")) return [1, Infinity];
  if (skip(parser, "?")) return [0, 1];
  if (!skip(parser, "{")) return undefined;
  let body = "";
  while (!skip(parser, "}")) body += next(parser);
  const parts = /^(?=.)(\d*)(?:,(\d*))?$/.exec(body.replace(/\\([,0])/g, "$1"));
  if (!parts) throw new Malformed();
  const min = Number(parts[1]);
  const max = parts[2] === "" ? Infinity : Number(parts[2] ?? min);
  if (min > max || (parts[2] === "" ? min : max) > MAX_COUNT) throw new Malformed();
  return [min, max];
}

function parseAtom(parser: Parser, depth: number): Pattern {
  const char = next(parser);
  switch (char) {
    case "*":
    case "+":
    case "?":
    case "{":
      throw new Malformed();
    case "^":
    case "$":
      return { kind: "anchor", anchor: char };
    case ".":
      return setOf([only("\0")], true);
    case "[":
      return parseBracket(parser);
    case "\\":
      return parseEscape(parser);
    case "(": {
      const number = ++parser.groups;
      const group = parseChoice(parser, depth + 1);
      if (!skip(parser, ")")) throw new Malformed();
      if (number <= 9) parser.closedGroups |= 1 << number;
      return group;
    }
    default:
      return setOf([only(char)]);
  }
}

function parseEscape(parser: Parser): Pattern {
  const char = next(parser);
  switch (char) {
    case "w":
    case "W":
      return setOf(["alnum", only("_")], char === "W");
    case "s":
    case "S":
      return setOf(["space"], char === "S");
    case "b":
    case "B":
    case "<":
    case ">":
    case "`":
    case "'":
      return { kind: "anchor", anchor: char };
  }
  if (char >= "1" && char <= "9") {
    if (!(parser.closedGroups & (1 << Number(char)))) throw new Malformed();
    // Parsing goes on, because a pattern that git refuses has an exact answer.
    parser.hasBackReference = true;
  }
  return setOf([only(char)]);
}

function parseBracket(parser: Parser): Pattern {
  const negated = skip(parser, "^");
  const members: Member[] = [];
  do {
    // A hyphen stands for itself only first, last or as the end of a range.
    if (members.length > 0 && peek(parser) === "-" && peek(parser, 1) !== "]") throw new Malformed();
    const low = parseElement(parser);
    if (typeof low !== "number") members.push(low);
    else if (peek(parser) === "-" && peek(parser, 1) !== "]") {
      parser.at++;
      const high = parseElement(parser);
      if (typeof high !== "number" || high < low) throw new Malformed();
      members.push([low, high]);
    } else members.push([low, low]);
  } while (!skip(parser, "]"));
  return setOf(members, negated);
}

/** A code point, which may bound a range, or a member that may not: `[:class:]` or `[=x=]`. */
function parseElement(parser: Parser): number | Member {
  const char = next(parser);
  const mark = peek(parser);
  if (char !== "[" || (mark !== ":" && mark !== "." && mark !== "=")) return codeOf(char);
  parser.at++;
  let name = "";
  while (peek(parser) !== mark || peek(parser, 1) !== "]") name += next(parser);
  parser.at += 2;
  if (mark === ":") {
    const known = CLASS_NAMES.find((candidate) => candidate === name);
    if (!known) throw new Malformed();
    return known;
  }
  if (name.length !== 1 || name > "\x7f") throw new Malformed();
  return mark === "." ? codeOf(name) : only(name);
}
