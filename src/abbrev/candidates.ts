import { recode } from "../encodings/recode.js";
import { expected } from "../errors.js";
import { COMMIT, TAG, typeName } from "../formats/ids/oid.js";
import { headerField, headerOf } from "../formats/objects/commit.js";
import { messageOf, subjectOf } from "../formats/objects/message.js";
import { hintDate, type Timestamp } from "../formats/objects/person.js";
import type { ObjectDatabase } from "../objects/database.js";
import { type ByteString, toText } from "../text.js";
import type { Candidate, Hint } from "../types.js";
import type { ShortIds } from "./short-ids.js";

/** What tells one candidate from another, to a person. */
export interface Description {
  oid: string;
  type: Candidate["type"];
  signed?: Timestamp;
  subject?: ByteString;
  tagName?: ByteString;
}

const LISTING_ORDER = ["unknown", "tag", "commit", "tree", "blob"];

export function describe(objects: ObjectDatabase, oid: string): Description {
  try {
    const type = objects.header(oid)?.type;
    if (type === undefined) return { oid, type: "unknown" };
    const data = type === COMMIT || type === TAG ? objects.text(oid, type) : undefined;
    if (!data) return { oid, type: typeName(type) };
    const header = headerOf(data);
    const role = type === TAG ? "tagger" : "author";
    return {
      oid,
      type: typeName(type),
      signed: hintDate(headerField(header, role) ?? "", role),
      subject: recode(subjectOf(messageOf(data) ?? ""), headerField(header, "encoding")),
      tagName: type === TAG ? headerField(header, "tag") : undefined,
    };
  } catch (error) {
    expected(error);
    return { oid, type: "unknown" };
  }
}

/** The rivals for an ambiguous prefix, in git's order: those that fit the hint, or all of them if none does. */
export function rivalsFor(
  objects: ObjectDatabase,
  shortIds: ShortIds,
  prefix: string,
  hint: Hint | undefined,
): Description[] {
  const all = shortIds.matches(prefix);
  const fitting = all.filter((oid) => shortIds.fits(oid, hint));
  return (fitting.length > 0 ? fitting : all)
    .map((oid) => describe(objects, oid))
    .sort((a, b) => LISTING_ORDER.indexOf(a.type) - LISTING_ORDER.indexOf(b.type));
}

export function toCandidate({ oid, type, signed, subject }: Description): Candidate {
  return {
    oid,
    type,
    ...(signed && { date: Number(signed.seconds) }),
    ...(subject !== undefined && { subject: toText(subject) }),
  };
}
