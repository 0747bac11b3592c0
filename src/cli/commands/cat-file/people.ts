import { disappearedError } from "../../../errors.js";
import { COMMIT, TAG, typeName } from "../../../formats/ids/oid.js";
import { checkLimit } from "../../../limits.js";
import type { Mailmap } from "../../../mailmap/mailmap.js";
import type { ObjectStore } from "../../../objects/store.js";
import type { ByteString } from "../../../text.js";

export function namesPeople(type: number): boolean {
  return type === COMMIT || type === TAG;
}

/** The text of a commit or tag under `--use-mailmap`, whose length is also the size that git gives for it. */
export function mappedText(store: ObjectStore, storedOid: string, mailmap: Mailmap): ByteString {
  const object = store.borrow(storedOid);
  if (!object) throw disappearedError(storedOid);
  checkLimit("text size", object.size, `${typeName(object.type)} ${storedOid}`);
  return mailmap.rewrite(object.bytes.toString("latin1", object.at, object.at + object.size));
}
