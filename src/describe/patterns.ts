import { matchesGlob } from "../syntax/glob.js";
import type { ByteString } from "../text.js";

/** Globs over ref names, in which `*` also crosses slashes. One pattern meets thousands of names, so it is read once. */

export type NameTest = (name: ByteString) => boolean;

const CLASS = /\[:(?:alnum|alpha|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit):\]/.source;
const BRACKET_BYTE = /\\.|(?!\[:[^\]]*:\])[^\\\]]/.source;
/** The parts of a glob that are not plain bytes. */
const WILD = new RegExp(
  `[*?]|\\\\.|\\[(?:[!^]|(?![!^]))(?:\\]|${CLASS}|${BRACKET_BYTE})(?:${CLASS}|${BRACKET_BYTE})*\\]`,
  "s",
);

/** False for an open bracket, an unknown class or a last backslash. Git lets such a glob match nothing. */
export function isWellFormed(pattern: ByteString): boolean {
  return !pattern.split(WILD).some((plain) => /[[\\]/.test(plain));
}

/** What every name that matches one of the patterns starts with. */
export function commonStart(patterns: ByteString[]): ByteString {
  const [first = "", ...others] = patterns.map((pattern) => pattern.split(/[*?[\\]/, 1)[0]);
  let length = first.length;
  for (const other of others) while (!other.startsWith(first.slice(0, length))) length--;
  return first.slice(0, length);
}

/** Whether the pieces lie in a name in this order, with the first at its start and the last at its end. */
function hasPieces(name: ByteString, pieces: ByteString[]): boolean {
  if (!name.startsWith(pieces[0])) return false;
  const last = pieces.length - 1;
  let at = pieces[0].length;
  for (let index = 1; index < last; index++) {
    at = name.indexOf(pieces[index], at);
    if (at < 0) return false;
    at += pieces[index].length;
  }
  return at + pieces[last].length <= name.length && name.endsWith(pieces[last]);
}

export function globTest(pattern: ByteString): NameTest {
  if (!/[*?[\\]/.test(pattern)) return (name) => name === pattern;
  if (!isWellFormed(pattern)) return (name) => matchesGlob(pattern, name);
  const pieces = pattern.split(WILD);
  const hasOnlyStars = !/[?[\\]/.test(pattern);
  return (name) => hasPieces(name, pieces) && (hasOnlyStars || matchesGlob(pattern, name));
}
