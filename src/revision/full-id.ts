import { isFullId } from "../formats/ids/oid.js";
import type { ByteString } from "../text.js";
import type { Stores } from "./stores.js";

/**
 * The id that a name spells in full, if the name need not be evaluated. A ref that is spelled like it never changes
 * the answer, but earns a warning if anyone listens. Whether the object exists is left to the caller.
 */
export function plainFullId({ hash, refs, report }: Stores, name: ByteString): string | undefined {
  return isFullId(name, hash) && !(report && refs.mayHide(name)) ? name.toLowerCase() : undefined;
}
