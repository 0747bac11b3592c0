import type { ByteString } from "../../text.js";

const ZERO = 48;
const NINE = 57;

function isDigit(name: ByteString, at: number): boolean {
  const code = name.charCodeAt(at);
  return code >= ZERO && code <= NINE;
}

function digitsFrom(name: ByteString, at: number): number {
  let end = at;
  while (isDigit(name, end)) end++;
  return end - at;
}

/**
 * The order of strverscmp(3), for two names that first differ at `at`. Digits count as a number, or as a fraction if
 * the first is a zero: 000, 00, 01, 010, 09, 0, 1, 9, 10.
 */
function compareNumbers(a: ByteString, b: ByteString, at: number): number {
  const byByte = (a.charCodeAt(at) || 0) - (b.charCodeAt(at) || 0);
  let start = at;
  while (isDigit(a, start - 1)) start--;
  const isWhole = isDigit(a, start) && isDigit(b, start) && a[start] !== "0" && b[start] !== "0";
  if (isWhole) return digitsFrom(a, at) - digitsFrom(b, at) || byByte;
  const isAfterZeros = start < at && /^0+$/.test(a.slice(start, at));
  return (isAfterZeros && Number(isDigit(b, at)) - Number(isDigit(a, at))) || byByte;
}

/** Of the suffixes that a name has around `at`, the position in the list of the earliest and then longest, or -1. */
function suffixAround(name: ByteString, at: number, suffixes: ByteString[]): number {
  let best = -1;
  let bestStart = at + 1;
  for (const [index, suffix] of suffixes.entries()) {
    const start = name.indexOf(suffix, at - suffix.length);
    if (start < 0 || start > at || start > bestStart) continue;
    if (start === bestStart && suffix.length <= suffixes[best].length) continue;
    best = index;
    bestStart = start;
  }
  return best;
}

/** Git's `version:refname`. Where two names part at one of `versionsort.suffix`, the order of that list decides. */
export function compareVersions(a: ByteString, b: ByteString, suffixes: ByteString[]): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  if (suffixes.length > 0) {
    const ofA = suffixAround(a, at, suffixes);
    const ofB = suffixAround(b, at, suffixes);
    // A name with no suffix is the release, which comes after all that have one.
    if (ofA !== ofB) return ofA < 0 ? 1 : ofB < 0 ? -1 : ofA - ofB;
  }
  return compareNumbers(a, b, at);
}
