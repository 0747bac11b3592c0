import { isUtf8 } from "node:buffer";
import { recode } from "../../encodings/recode.js";
import { MissingError } from "../../errors.js";
import { COMMIT, TAG, typeName } from "../../formats/ids/oid.js";
import { hasSoundIds, headerField } from "../../formats/objects/commit.js";
import { bodyOf, subjectOf } from "../../formats/objects/message.js";
import { parsePerson } from "../../formats/objects/person.js";
import type { Commits } from "../../history/commits.js";
import { plainFullId } from "../../revision/full-id.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, detached, toText } from "../../text.js";
import { notACommit } from "../names/commits.js";
import { lookupName, orThrow } from "../names/single.js";
import type { Commit, Tag } from "./types.js";

const SIGNATURE = /^-----BEGIN (?:PGP SIGNATURE|PGP MESSAGE|SIGNED MESSAGE|SSH SIGNATURE)-----/gm;

/** Git handles the text as a C string, so a NUL ends it. */
function split(whole: string): { header: string; message: string } {
  const nul = whole.indexOf("\0");
  const text = nul < 0 ? whole : whole.slice(0, nul);
  const blank = text.indexOf("\n\n");
  return blank < 0
    ? { header: text, message: "" }
    : { header: text.slice(0, blank + 1), message: text.slice(blank + 2) };
}

/** Of a line that comes twice, git shows the last. A line of a signature or a merged tag starts with a space. */
function personIn(header: string, role: "\nauthor " | "\ncommitter "): ReturnType<typeof parsePerson> {
  const at = header.lastIndexOf(role);
  const end = header.indexOf("\n", at + 1);
  return parsePerson(at < 0 ? "" : header.slice(at + role.length, end < 0 ? header.length : end));
}

function decoded(data: Buffer): { header: string; message: string } {
  const isValid = isUtf8(data);
  const parts = split(data.toString(isValid ? "utf8" : "latin1"));
  const encoding = headerField(parts.header, "encoding");
  return isValid && encoding === undefined ? parts : split(toText(recode(data.toString("latin1"), encoding)));
}

/** For a commit whose ids are well formed. `overlaid` stands for the parents that it names. */
function commitFrom(oid: string, data: Buffer, overlaid: string[] | undefined): Commit {
  const { header, message } = decoded(data);
  const digits = oid.length;
  // An encoding such as UTF-16 makes nonsense of the header, but git takes the ids from the bytes.
  const ids = header.startsWith("tree ") ? header : data.toString("latin1");
  const parents: string[] = [];
  for (let at = digits + 6; ids.startsWith("parent ", at); at += digits + 8)
    parents.push(detached(ids.slice(at + 7, at + 7 + digits).toLowerCase()));
  return {
    oid,
    tree: detached(ids.slice(5, 5 + digits).toLowerCase()),
    parents: overlaid ?? parents,
    author: personIn(header, "\nauthor "),
    committer: personIn(header, "\ncommitter "),
    subject: detached(subjectOf(message)),
    body: bodyOf(message),
    message,
  };
}

/** For a loaded commit. */
export function commitAtNode(commits: Commits, node: number): Commit {
  const oid = commits.oidOf(node);
  const data = commits.objects.text(oid, COMMIT);
  if (!data) throw new MissingError(oid, `could not parse commit ${oid}`);
  return commitFrom(oid, data, commits.isOverlaid(node) ? commits.oidsOf(commits.parentsOf(node)) : undefined);
}

/** One commit needs no commit table, so this reads and parses it just once. */
export function commitOf(stores: Stores, name: ByteString): Commit {
  const { objects, history } = stores;
  const id = plainFullId(stores, name);
  const direct = id === undefined ? undefined : objects.peel(id);
  const peeled = direct ?? objects.peel(orThrow(name, lookupName(stores, name, { hint: "committish" })).oid);
  const data = peeled?.type === COMMIT ? objects.text(peeled.oid, COMMIT) : undefined;
  // For a commit that is malformed, the full parser throws the error that says so.
  if (!peeled || !data || !(hasSoundIds(data, stores.hash) || objects.commit(peeled.oid))) throw notACommit(name);
  return commitFrom(peeled.oid, data, history.overrideOf(peeled.oid)?.slice());
}

export function tagOf(stores: Stores, name: ByteString): Tag {
  const { objects } = stores;
  const { oid } = orThrow(name, lookupName(stores, name, {}));
  const tag = objects.header(oid)?.type === TAG ? objects.tag(oid) : undefined;
  const data = tag && objects.text(oid, TAG);
  if (!data) throw new MissingError(name, `${name} is not an annotated tag`);
  const { header, message: signed } = split(toText(data.toString("latin1")));
  const message = signed.slice(0, [...signed.matchAll(SIGNATURE)].at(-1)?.index);
  const tagger = headerField(header, "tagger");
  return {
    oid,
    target: tag.target,
    type: typeName(tag.targetType),
    name: headerField(header, "tag") ?? "",
    ...(tagger !== undefined && { tagger: parsePerson(tagger) }),
    subject: subjectOf(message),
    body: bodyOf(message),
    message,
  };
}
