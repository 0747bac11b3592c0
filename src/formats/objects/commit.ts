import { LEAST_TAG_TEXT } from "../../kernel/layout.js";
import { type ByteString, trimEnd } from "../../text.js";
import { type Hash, isFullId, typeCode } from "../ids/oid.js";

/**
 * Commits and tags: header lines of `<key> <value>`, a blank line, and a message.
 *
 *   commit:  tree, parent*, author, committer, ...        tag:  object, type, tag, tagger?
 *
 * A person's line ends in `<email> <seconds> <zone>`.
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

export interface Timestamp {
  /** Unsigned and of 64 bits. */
  seconds: bigint;
  /** As written: -700 for `-0700`. */
  zone: number;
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

const LARGEST_DATE = 2n ** 64n - 1n;

/** Git reads a date as unsigned and of 64 bits, so one before 1970 sorts as the far future. */
export function unsignedDate(person: ByteString): bigint {
  const [, sign, digits = "0"] = /^>[ \t\r]*(-?)0*(\d{1,21})/.exec(person.slice(person.lastIndexOf(">"))) ?? [];
  const size = BigInt(digits);
  return size > LARGEST_DATE ? LARGEST_DATE : BigInt.asUintN(64, sign ? -size : size);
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
  const exact = isDated ? unsignedDate(header.slice(committerAt, end)) : 0n;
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

/** Git shows an author's date only if it has no sign and has a zone. It takes a tagger's as it does a committer's. */
export function signedAt(header: ByteString, role: "author" | "tagger"): Timestamp | undefined {
  const person = headerField(header, role) ?? "";
  const form = role === "author" ? /^>[ \t\r]*\d+[ \t\r]*([+-]\d+)/ : /^>[ \t\r]*[+-]?\d/;
  const match = form.exec(person.slice(person.lastIndexOf(">")));
  if (!match) return undefined;
  const zone = Number(match[1] ?? 0);
  const isZone = zone > -(2 ** 31) && zone < 2 ** 31 - 1;
  return { seconds: unsignedDate(person.replace(/(>[ \t\r]*)\+/g, "$1")), zone: isZone ? zone : 0 };
}

/** Undefined where there is no blank line. Git handles messages as C strings, so a NUL ends one. */
export function messageOf(data: Buffer): ByteString | undefined {
  const blank = data.indexOf("\n\n");
  const nul = data.indexOf(0);
  return blank < 0 || (nul >= 0 && nul < blank)
    ? undefined
    : data.toString("latin1", blank + 2, nul < 0 ? data.length : nul);
}

/** The first paragraph, joined into one line. */
export function subjectOf(message: ByteString): ByteString {
  const lines: ByteString[] = [];
  for (const line of message.split("\n").map((text) => trimEnd(text))) {
    if (line !== "") lines.push(line);
    else if (lines.length > 0) break;
  }
  return lines.join(" ");
}
