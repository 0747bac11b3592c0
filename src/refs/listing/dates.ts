import { expected } from "../../errors.js";
import { COMMIT, TAG } from "../../formats/ids/oid.js";
import { sortingDate } from "../../formats/objects/person.js";
import { LIMITS } from "../../limits.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { packedDates } from "../../objects/packed.js";
import type { Ref } from "../list.js";

const LINE_OF_THE_DATE: Record<number, string> = { [COMMIT]: "\ncommitter ", [TAG]: "\ntagger " };

function dateIn(text: string, line: string): number | undefined {
  const start = text.indexOf(line);
  return start < 0 || text.lastIndexOf("\n\n", start) >= 0 ? undefined : sortingDate(text.slice(start));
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
