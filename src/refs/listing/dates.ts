import { expected } from "../../errors.js";
import { COMMIT, TAG } from "../../formats/ids/oid.js";
import { LIMITS } from "../../limits.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { packedDates } from "../../objects/packed.js";
import type { Ref } from "../list.js";

const LINE_OF_THE_DATE: Record<number, string> = { [COMMIT]: "\ncommitter ", [TAG]: "\ntagger " };
const SECONDS = /[ \t\n\v\f\r]*([+-]?)(\d*)/y;
const DATES = 2 ** 64;
/** `for-each-ref` takes what follows the first `> ` for an unsigned number of 64 bits, and needs no zone after it. */
function dateIn(text: string, line: string): number | undefined {
  const start = text.indexOf(line);
  const close = start < 0 || text.lastIndexOf("\n\n", start) >= 0 ? -1 : text.indexOf("> ", start);
  if (close < 0) return undefined;
  SECONDS.lastIndex = close + 2;
  const [, sign, digits] = SECONDS.exec(text) as RegExpExecArray;
  const seconds = Number(digits);
  return seconds >= DATES ? undefined : sign === "-" && seconds > 0 ? DATES - seconds : seconds;
}

function creatorDate(objects: ObjectDatabase, oid: string): number | undefined {
  try {
    const object = objects.store.borrow(objects.replaced(oid));
    const line = object && LINE_OF_THE_DATE[object.type];
    if (!line) return undefined;
    return dateIn(
      object.bytes.toString("latin1", object.at, object.at + Math.min(object.size, LIMITS["text size"])),
      line,
    );
  } catch (error) {
    expected(error);
    return undefined;
  }
}

/** Git's `creatordate` of each ref. A tree, a blob and an object that cannot be read have none. */
export function creatorDates(objects: ObjectDatabase, refs: Ref[]): (number | undefined)[] {
  const oids = refs.map(({ oid }) => oid);
  return packedDates(objects, oids).map((date, at) => (date >= 0 ? date : creatorDate(objects, oids[at])));
}
