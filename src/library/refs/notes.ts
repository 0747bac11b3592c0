import { ConfigError, MissingError } from "../../errors.js";
import { BLOB, isFullId, TREE, typeName } from "../../formats/ids/oid.js";
import { MODE_GITLINK, MODE_SYMLINK, MODE_TREE } from "../../formats/objects/tree.js";
import { checkLimit } from "../../limits.js";
import { entryIn } from "../../objects/trees/find.js";
import type { Stores } from "../../revision/stores.js";
import { type ByteString, toText } from "../../text.js";
import { contentOf, infoOf, lookupName, orThrow } from "../names/single.js";

const NOTES = "refs/notes/";

function notesRef(stores: Stores, given: ByteString | undefined): ByteString {
  if (given !== undefined) return given.startsWith(NOTES) ? given : NOTES + given.replace(/^notes\//, "");
  const ref = stores.env("GIT_NOTES_REF") ?? stores.settings().config.text("core.notesref") ?? `${NOTES}commits`;
  if (!ref.startsWith(NOTES)) throw new ConfigError(`refusing to show notes in ${ref} (outside of refs/notes/)`);
  return ref;
}

/** The size of an object that the notes lead to. One that is absent is an error, since it may hide a note. */
function sizeOf(stores: Stores, oid: string, type: number, ref: ByteString): number {
  const info = infoOf(stores, oid, {});
  if (info.status === "found" && info.type === typeName(type)) return info.size;
  throw new MissingError(oid, `unable to read ${typeName(type)} ${oid} of the notes in ${ref}`);
}

/** The blobs for an id, deepest first. Any number of its first pairs of digits may be folders: `ab/cd/ef01...`. */
function blobsFor(stores: Stores, tree: string, digits: string, ref: ByteString): string[] {
  sizeOf(stores, tree, TREE, ref);
  const folder = digits.length > 2 ? entryIn(stores.objects, tree, digits.slice(0, 2)) : undefined;
  const deeper = folder?.mode === MODE_TREE ? blobsFor(stores, folder.oid, digits.slice(2), ref) : [];
  const file = entryIn(stores.objects, tree, digits);
  return file && ![MODE_TREE, MODE_SYMLINK, MODE_GITLINK].includes(file.mode) ? [...deeper, file.oid] : deeper;
}

/** The note on the very object that a name stands for, so a tag is not peeled. */
export function noteOn(stores: Stores, name: ByteString, given: ByteString | undefined): string | undefined {
  const ref = notesRef(stores, given);
  // As in git, a full id needs no object, since a note may outlive it.
  const oid = isFullId(name, stores.hash) ? name.toLowerCase() : orThrow(name, lookupName(stores, name, {})).oid;
  const notes = lookupName(stores, ref, {});
  if (notes.status !== "found") return undefined;
  const root = stores.objects.rootOf(notes.oid);
  if (root === undefined) throw new MissingError(ref, `Failed to read notes tree referenced by ${ref} (${notes.oid})`);
  const texts = [...new Set(blobsFor(stores, root, oid, ref))].map((blob) => {
    checkLimit("text size", sizeOf(stores, blob, BLOB, ref), `the note ${blob}`);
    return toText(contentOf(stores, blob).data.toString("latin1"));
  });
  // Git joins the notes that an object has at several depths, with a blank line between them.
  const join = (all: string, text: string): string =>
    all && text ? `${all.replace(/\n$/, "")}\n\n${text}` : all + text;
  return texts.length > 0 ? texts.reduce(join) : undefined;
}
