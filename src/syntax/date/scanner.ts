/** A position in a date's text. */
export interface Scanner {
  readonly text: string;
  at: number;
}

/** Matches a sticky expression at the scanner's position without moving. */
export function peek(scanner: Scanner, expression: RegExp): RegExpExecArray | null {
  expression.lastIndex = scanner.at;
  return expression.exec(scanner.text);
}

/** Moves past a match of a sticky expression and returns it, or returns "" where there is none. */
export function take(scanner: Scanner, expression: RegExp): string {
  const found = peek(scanner, expression)?.[0] ?? "";
  scanner.at += found.length;
  return found;
}

/**
 * Moves past a run of letters and returns it in lower case. Letters that touch a digit, as in "apr7", name
 * nothing, so they come back with that digit attached, and the digit is left to be read as a number.
 */
export function takeWord(scanner: Scanner): string {
  const letters = take(scanner, /[a-z]+/iy).toLowerCase();
  return letters && letters + (peek(scanner, /\d/y)?.[0] ?? "");
}

/** What is left of a number in git's 32-bit counters. One too long for 64 bits is -1. */
export function toInt32(digits: string): number {
  if (digits.length < 16) return Number(digits) | 0;
  if (Number(digits) > 2 ** 64) return -1;
  const value = BigInt(digits);
  return value >> 64n ? -1 : Number(BigInt.asIntN(32, value));
}
