import { MissingError } from "../../errors.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { lookupName, orThrow } from "./single.js";

export function notACommit(name: ByteString): MissingError {
  return new MissingError(name, `Not a valid commit name ${name}`);
}

/** The node of the commit that a name leads to, or a typed error. */
export function commitNamed(stores: Stores, name: ByteString): number {
  const { oid } = orThrow(name, lookupName(stores, name, { hint: "committish", clues: undefined }));
  const node = nodeAt(stores, oid, true);
  if (node === undefined) throw notACommit(name);
  return node;
}
