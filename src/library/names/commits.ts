import { MissingError } from "../../errors.js";
import { plainFullId } from "../../revision/full-id.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import { lookupName, orThrow } from "./single.js";

export function notACommit(name: ByteString): MissingError {
  return new MissingError(name, `Not a valid commit name ${name}`);
}

/** The node of the commit that a name leads to, or a typed error. */
export function commitNamed(stores: Stores, name: ByteString): number {
  // The commit table finds a full id itself.
  const id = plainFullId(stores, name);
  const known = id === undefined ? -1 : stores.commits().presentNodeOf(id);
  if (known >= 0) return known;
  const { oid } = orThrow(name, lookupName(stores, name, { hint: "committish" }));
  const node = nodeAt(stores, oid, true);
  if (node === undefined) throw notACommit(name);
  return node;
}

/** For work that outlasts a request, as a node does not. */
export function commitIdOf(stores: Stores, name: ByteString): string {
  return stores.commits().oidOf(commitNamed(stores, name));
}
