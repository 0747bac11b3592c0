import { OidexError, UnsupportedError } from "../errors.js";
import { isAbsolute, realPath } from "../platform/files.js";
import { normalizePath } from "../revision/tree-path.js";
import type { Location } from "../setup/discovery.js";
import { type Environment, environmentFlag } from "../setup/environment.js";
import type { ByteString } from "../text.js";

const MAGIC = ["top", "literal", "glob", "icase", "exclude"] as const;
export type Magic = (typeof MAGIC)[number];

/** One pathspec, as gitglossary(7) describes them. */
export interface Pathspec {
  /** The pattern, counted from the top of the tree. */
  text: ByteString;
  magic: Set<Magic>;
  /** How much of the text is the current directory, in which case always counts. */
  prefixLength: number;
  /** How much of the text comes before any wildcard. */
  literalLength: number;
}

/** Where a pathspec is written. */
interface Place {
  readonly location: Location;
  readonly env: Environment;
}

const SIGNATURES: Record<string, Magic> = { "/": "top", "!": "exclude", "^": "exclude" };

function bad(message: ByteString): OidexError {
  return new OidexError("bad-argument", message);
}

function splitMagic(written: ByteString): [Magic[], ByteString] {
  if (!written.startsWith(":")) return [[], written];
  if (!written.startsWith(":(")) {
    const [whole, signature] = /^:([!"#%&',\-/;<=>@^_`~]*):?/.exec(written) as RegExpExecArray;
    const unknown = /[^/!^]/.exec(signature)?.[0];
    if (unknown) throw bad(`Unimplemented pathspec magic '${unknown}' in '${written}'`);
    return [[...signature].map((symbol) => SIGNATURES[symbol]), written.slice(whole.length)];
  }
  const close = written.indexOf(")");
  const words = written.slice(2, close < 0 ? undefined : close).split(",");
  for (const word of words) {
    if (/^(attr(:|$)|prefix:)/.test(word)) throw new UnsupportedError(`pathspec magic '${word.split(":")[0]}'`);
    if (word !== "" && !MAGIC.includes(word as Magic)) throw bad(`Invalid pathspec magic '${word}' in '${written}'`);
  }
  if (close < 0) throw bad(`Missing ')' at the end of pathspec magic in '${written}'`);
  return [words.filter((word) => word !== "") as Magic[], written.slice(close + 1)];
}

function globalMagic(env: Environment): Record<"literal" | "glob" | "noglob" | "icase", boolean> {
  const [literal, glob, noglob, icase] = ["LITERAL", "GLOB", "NOGLOB", "ICASE"].map((name) =>
    environmentFlag(env, `GIT_${name}_PATHSPECS`, false),
  );
  if (glob && noglob) throw bad("global 'glob' and 'noglob' pathspec settings are incompatible");
  if (literal && (glob || icase))
    throw bad("global 'literal' pathspec setting is incompatible with all other global pathspec settings");
  return { literal, glob, noglob, icase };
}

/** The way to the work tree may lead through symbolic links, but none is followed within it. */
function withinWorkTree(workTree: ByteString, path: ByteString): ByteString | undefined {
  const tidy = normalizePath(path);
  if (tidy === undefined) return undefined;
  const whole = path.startsWith("/") ? `/${tidy}` : tidy;
  if (`${whole}/`.startsWith(`${workTree}/`)) return whole.slice(workTree.length + 1);
  for (const { index } of `${whole}/`.matchAll(/\//g))
    if (realPath(whole.slice(0, index) || "/") === workTree) return whole.slice(index + 1);
  return undefined;
}

/** A path that is absolute or counts from `prefix`, as it counts from the top. `written` is for the message. */
export function fromTop(location: Location, prefix: ByteString, path: ByteString, written = path): ByteString {
  const { workTree, gitDir } = location;
  const full = isAbsolute(path) ? workTree && withinWorkTree(workTree, path) : normalizePath(prefix + path);
  if (full === undefined) throw bad(`${written}: '${path}' is outside repository at '${workTree ?? gitDir}'`);
  return full;
}

/** How much of `prefix` is left when a path has climbed as far as it does. */
function prefixLeft(prefix: ByteString, path: ByteString): number {
  const folders = prefix.split("/").slice(0, -1);
  let depth = folders.length;
  for (const part of path.split("/")) {
    if (part !== "" && part !== ".") depth += part === ".." ? -1 : 1;
    folders.length = Math.min(folders.length, depth);
  }
  return folders.reduce((length, folder) => length + folder.length + 1, 0);
}

export function plainPathspec(text: ByteString): Pathspec {
  return { text, magic: new Set(), prefixLength: 0, literalLength: text.length };
}

export function hasWildcard({ text, literalLength }: Pathspec): boolean {
  return literalLength < text.length;
}

/** Reads pathspecs that count from `prefix`. Exclusions alone are taken from the whole tree. */
export function parsePathspecs({ location, env }: Place, list: ByteString[], prefix = location.prefix): Pathspec[] {
  if (list.length === 0) return [];
  if (list.includes(""))
    throw bad("empty string is not a valid pathspec. please use . instead if you meant to match all paths");
  const global = globalMagic(env);
  const pathspecs = list.map((written): Pathspec => {
    const [own, path] = global.literal ? [[], written] : splitMagic(written);
    const magic = new Set<Magic>(own);
    if (global.glob && !magic.has("literal")) magic.add("glob");
    if (global.literal || (global.noglob && !magic.has("glob"))) magic.add("literal");
    if (global.icase) magic.add("icase");
    if (magic.has("literal") && magic.has("glob")) throw bad(`${written}: 'literal' and 'glob' are incompatible`);
    const text = magic.has("top") ? path : fromTop(location, prefix, path, written);
    const prefixLength = magic.has("top") || isAbsolute(path) ? 0 : prefixLeft(prefix, path);
    const wildcard = magic.has("literal") ? -1 : text.search(/[*?[\\]/);
    return { text, magic, prefixLength, literalLength: wildcard < 0 ? text.length : Math.max(wildcard, prefixLength) };
  });
  return pathspecs.every(({ magic }) => magic.has("exclude")) ? [...pathspecs, plainPathspec("")] : pathspecs;
}
