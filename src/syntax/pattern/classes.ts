import type { ClassName } from "./parse.js";

// glibc counts no no-break space as a space.
const BLANK = "\\t \\x{1680}\\x{2000}-\\x{2006}\\x{2008}-\\x{200a}\\x{205f}\\x{3000}";
const NO_BREAK = "\\x{a0}\\x{2007}\\x{202f}";
const VISIBLE = "\\pL\\pM\\pN\\pP\\pS\\p{Cf}\\p{Co}";

/** The last code point outside private use that is a digit, mark, symbol or control. */
const LAST_SCANNED = 0xe01ef;

/** The members of a class of glibc's UTF-8 locales, to go between RE2's brackets. */
export function classInRe2(name: ClassName): string {
  switch (name) {
    case "alnum":
      return "\\p{Alphabetic}\\p{Nd}";
    case "alpha":
      // POSIX allows only 0-9 in [:digit:], so the digits of other scripts count as letters.
      return `\\p{Alphabetic}${spellOut("(?![0-9])\\p{Nd}")}`;
    case "blank":
      return BLANK;
    case "cntrl":
      return "\\p{Cc}\\x{2028}\\x{2029}";
    case "graph":
      return VISIBLE + NO_BREAK;
    case "lower":
      return "\\p{Lowercase}\\x{1c5}\\x{1c8}\\x{1cb}\\x{1f2}";
    case "print":
      return `${VISIBLE}\\p{Zs}`;
    case "punct":
      return `\\p{Co}${NO_BREAK}${spellOut("(?!\\p{Alphabetic})[\\p{M}\\p{No}\\p{P}\\p{S}\\p{Cf}]")}`;
    case "space":
      return `${BLANK}\\n-\\r\\x{2028}\\x{2029}`;
    case "upper":
      return "\\p{Uppercase}\\p{Lt}";
    case "digit":
    case "xdigit":
      return `[:${name}:]`;
  }
}

const spelledOut = new Map<string, string>();

/** RE2 cannot subtract one class from another, so this lists what a JavaScript expression matches. Slow once. */
function spellOut(expression: string): string {
  let ranges = spelledOut.get(expression);
  if (ranges !== undefined) return ranges;
  ranges = "";
  const member = new RegExp(expression, "u");
  for (let code = 0; code <= LAST_SCANNED; code++) {
    // Planes 2 to 13 hold only ideographs.
    if (code === 0x20000) code = 0xe0000;
    const low = code;
    while (member.test(String.fromCodePoint(code))) code++;
    if (code > low) ranges += `\\x{${low.toString(16)}}-\\x{${(code - 1).toString(16)}}`;
  }
  spelledOut.set(expression, ranges);
  return ranges;
}
