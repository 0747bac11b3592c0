import { compileGlob } from "../../syntax/glob.js";
import type { ByteString } from "../../text.js";

const SPECIAL = /[*?[\\]/;

/** A glob is slow to match, and most names are ruled out by the plain text at its start. */
function wildTest(pattern: ByteString): (name: ByteString) => boolean {
  const start = pattern.slice(0, pattern.search(SPECIAL));
  if (pattern === `${start}*`) return (name) => name.startsWith(start) && !name.includes("/", start.length);
  const matches = compileGlob(pattern, { pathname: true });
  return (name) => name.startsWith(start) && matches(name);
}

/**
 * The patterns of `git for-each-ref`. One matches a full name as a glob in which only `**` crosses a slash, or it is
 * the name itself or one of its folders.
 */
export function refTest(patterns: ByteString[]): (name: ByteString) => boolean {
  const plain = new Set(patterns.filter((pattern) => !SPECIAL.test(pattern)));
  const wild = patterns.filter((pattern) => SPECIAL.test(pattern)).map(wildTest);
  const isNamed = (name: ByteString): boolean => {
    for (let slash = name.indexOf("/"); slash >= 0; slash = name.indexOf("/", slash + 1))
      if (plain.has(name.slice(0, slash)) || plain.has(name.slice(0, slash + 1))) return true;
    return plain.has(name);
  };
  return (name) => (plain.size > 0 && isNamed(name)) || wild.some((test) => test(name));
}
