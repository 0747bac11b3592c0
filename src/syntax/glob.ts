import { lowerAscii } from "../text.js";

interface GlobOptions {
  /** Only `**` as a whole component crosses a slash. */
  pathname?: boolean;
  ignoreCase?: boolean;
}

type ByteTest = (byte: string) => boolean;

/** One byte, any number of bytes, or any number of whole directories. */
type Step = { kind: "one" | "many"; accepts: ByteTest } | { kind: "directories" };

const CLASSES: Readonly<Record<string, RegExp>> = {
  alnum: /[0-9A-Za-z]/,
  alpha: /[A-Za-z]/,
  blank: /[ \t]/,
  cntrl: /[\x00-\x1f\x7f]/,
  digit: /[0-9]/,
  graph: /[!-~]/,
  lower: /[a-z]/,
  print: /[ -~]/,
  punct: /[!-/:-@[-`{-~]/,
  // Unlike C's, git's spaces leave out the form feed and the vertical tab.
  space: /[ \t\n\r]/,
  upper: /[A-Z]/,
  xdigit: /[0-9A-Fa-f]/,
};

/**
 * Whether a glob matches the whole of `text`. Both are byte strings. A malformed glob matches nothing.
 * Takes time in proportion to the product of the two lengths at worst.
 */
export function matchesGlob(pattern: string, text: string, options: GlobOptions = {}): boolean {
  return compileGlob(pattern, options)(text);
}

/** `matchesGlob` for many texts. Most are told by their ending alone, and all are for a glob such as `*.md`. */
export function compileGlob(pattern: string, options: GlobOptions = {}): (text: string) => boolean {
  const steps = parseGlob(pattern, options);
  if (!steps) return () => false;
  const fold = options.ignoreCase ? lowerAscii : (text: string): string => text;
  let start = pattern.length;
  while (start > 0 && !"*?[]\\/".includes(pattern[start - 1])) start--;
  const ending = fold(pattern.slice(start));
  const isEnough = !options.pathname && start === 1 && pattern[0] === "*";
  return (text) => {
    const subject = fold(text);
    return subject.endsWith(ending) && (isEnough || matchesSteps(steps, subject));
  };
}

function matchesSteps(steps: Step[], subject: string): boolean {
  // reached[n] says whether the steps so far can match the first n bytes.
  const reached = new Uint8Array(subject.length + 1);
  reached[0] = 1;
  for (const step of steps) {
    advance(reached, step, subject);
    if (!reached.includes(1)) return false;
  }
  return reached[subject.length] === 1;
}

function advance(reached: Uint8Array, step: Step, text: string): void {
  const first = reached.indexOf(1);
  if (step.kind === "one") {
    for (let i = text.length - 1; i >= first; i--) reached[i + 1] = reached[i] && step.accepts(text[i]) ? 1 : 0;
    reached[first] = 0;
    return;
  }
  for (let i = first; i < text.length; i++) {
    if (step.kind === "directories" ? text[i] === "/" : reached[i] && step.accepts(text[i])) reached[i + 1] = 1;
  }
}

function parseGlob(pattern: string, { pathname = false, ignoreCase = false }: GlobOptions): Step[] | undefined {
  const isWild: ByteTest = (byte) => !pathname || byte !== "/";
  const steps: Step[] = [];
  for (let at = 0; at < pattern.length; ) {
    const start = at;
    const char = pattern[at++];
    if (char === "*") {
      while (pattern[at] === "*") at++;
      const isDouble = pathname && at - start > 1 && (start === 0 || pattern[start - 1] === "/");
      if (isDouble && pattern[at] === "/") {
        steps.push({ kind: "directories" });
        at++;
      } else {
        const crosses = isDouble && (at === pattern.length || pattern.startsWith("\\/", at));
        steps.push({ kind: "many", accepts: crosses ? () => true : isWild });
      }
    } else if (char === "?") {
      steps.push({ kind: "one", accepts: isWild });
    } else if (char === "[") {
      const bracket = parseBracket(pattern, at, ignoreCase);
      if (!bracket) return undefined;
      steps.push({ kind: "one", accepts: (byte) => isWild(byte) && bracket.accepts(byte) });
      at = bracket.end;
    } else {
      // Git does not fold a letter that is escaped or alone in brackets, so there a capital matches nothing.
      const literal = char === "\\" ? pattern[at++] : ignoreCase ? lowerAscii(char) : char;
      steps.push({ kind: "one", accepts: (byte) => byte === literal });
    }
  }
  return steps;
}

/** Parses from just after a `[`. */
function parseBracket(
  pattern: string,
  from: number,
  ignoreCase: boolean,
): { accepts: ByteTest; end: number } | undefined {
  const negated = pattern[from] === "!" || pattern[from] === "^";
  let at = negated ? from + 1 : from;
  const takeByte = (): string => {
    if (pattern[at] === "\\") at++;
    return pattern.charAt(at++);
  };
  const inEitherCase = (test: ByteTest): ByteTest =>
    ignoreCase ? (byte) => test(byte) || (byte >= "a" && byte <= "z" && test(byte.toUpperCase())) : test;

  const members: ByteTest[] = [];
  let close = -1;
  do {
    if (close <= at) close = pattern.indexOf("]", at + 1);
    if (close < 0) return undefined;
    if (pattern.startsWith("[:", at) && close > at + 2 && pattern[close - 1] === ":") {
      const name = pattern.slice(at + 2, close - 1);
      if (!Object.hasOwn(CLASSES, name)) return undefined;
      members.push(inEitherCase((byte) => CLASSES[name].test(byte)));
      at = close + 1;
      continue;
    }
    const low = takeByte();
    members.push((byte) => byte === low);
    if (pattern[at] === "-" && pattern[at + 1] !== "]") {
      at++;
      const high = takeByte();
      members.push(inEitherCase((byte) => byte >= low && byte <= high));
    }
  } while (pattern[at] !== "]");
  return { accepts: (byte) => members.some((member) => member(byte)) !== negated, end: at + 1 };
}
