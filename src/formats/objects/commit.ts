import { LEAST_TAG_TEXT } from "../../kernel/layout.js";
import type { ByteString } from "../../text.js";
import { type Hash, isFullId, typeCode } from "../ids/oid.js";
import { orderingDate } from "./person.js";

/**
 * Commits and tags: header lines of `<key> <value>`, a blank line, and a message.
 *
 *   commit:  tree, parent*, author, committer, ...        tag:  object, type, tag, tagger?
 */
export interface Commit {
  tree: string;
  parents: string[];
  /** The committer date, and 0 where git cannot read it either. Past 2^53 it is rounded, and `dateRest` is what was lost. */
  date: number;
  dateRest: number;
}

export interface Tag {
  target: string;
  targetType: number;
}

function idLine(text: ByteString, at: number, key: string, hash: Hash): string | undefined {
  const start = at + key.length;
  const oid = text.slice(start, start + hash.digits);
  const isWhole = text.startsWith(key, at) && text[start + hash.digits] === "\n" && isFullId(oid, hash);
  // A slice would keep the whole commit alive in a long walk; going through bytes makes a string of its own.
  return isWhole ? Buffer.from(oid, "hex").toString("hex") : undefined;
}

/** The header with its last newline. Parsing needs no more, and messages can be long. */
export function headerOf(data: Buffer): ByteString {
  const blank = data.indexOf("\n\n");
  return data.toString("latin1", 0, blank < 0 ? data.length : blank + 1);
}

const SOUND_IDS = {
  sha1: /^tree [0-9a-f]{40}\n(?:parent [0-9a-f]{40}\n)*author /,
  sha256: /^tree [0-9a-f]{64}\n(?:parent [0-9a-f]{64}\n)*author /,
};

/** True only for a commit that `parseCommit` accepts. It is much quicker, and passes every ordinary one. */
export function hasSoundIds(data: Buffer, hash: Hash): boolean {
  return SOUND_IDS[hash.name].test(data.toString("latin1", 0, 256));
}

export function parseCommit(header: ByteString, hash: Hash): Commit | undefined {
  const tree = idLine(header, 0, "tree ", hash);
  if (!tree) return undefined;
  const parents: string[] = [];
  let at = hash.digits + 6;
  for (; header.startsWith("parent ", at); at += hash.digits + 8) {
    const parent = idLine(header, at, "parent ", hash);
    if (!parent) return undefined;
    parents.push(parent);
  }
  const committerAt = header.indexOf("\n", at) + 1;
  const end = header.indexOf("\n", committerAt);
  const isDated = header.startsWith("author", at) && header.startsWith("committer", committerAt) && end > 0;
  const exact = isDated ? orderingDate(header.slice(committerAt, end)) : 0n;
  const date = Number(exact);
  return { tree, parents, date, dateRest: Number(exact - BigInt(date)) };
}

/** The high and the low 32 bits of a commit's date. */
export function exactDate({ date, dateRest }: Commit): [high: number, low: number] {
  const exact = BigInt(date) + BigInt(dateRest);
  return [Number(exact >> 32n), Number(BigInt.asUintN(32, exact))];
}

/** `size` is that of the whole object. */
export function parseTag(header: ByteString, hash: Hash, size: number): Tag | undefined {
  if (size < hash.digits + LEAST_TAG_TEXT) return undefined;
  const target = idLine(header, 0, "object ", hash);
  const match = /^type (\w+)\ntag [^\n]*\n/.exec(header.slice(hash.digits + 8));
  const targetType = typeCode(match?.[1] ?? "");
  return target && targetType ? { target, targetType } : undefined;
}

export function headerField(header: ByteString, key: string): ByteString | undefined {
  const at = header.indexOf(`\n${key} `);
  return at < 0 ? undefined : header.slice(at + key.length + 2).split("\n", 1)[0];
}
