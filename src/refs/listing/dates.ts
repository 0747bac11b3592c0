import { expected } from "../../errors.js";
import { COMMIT, TAG } from "../../formats/ids/oid.js";
import { Block } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { SLACK } from "../../kernel/layout.js";
import { LIMITS } from "../../limits.js";
import type { ObjectDatabase } from "../../objects/database.js";
import { baseCache } from "../../objects/packs/base-cache.js";
import type { Ref } from "../list.js";

const LINE_OF_THE_DATE: Record<number, string> = { [COMMIT]: "\ncommitter ", [TAG]: "\ntagger " };
const SECONDS = /[ \t\n\v\f\r]*([+-]?)(\d*)/y;
const DATES = 2 ** 64;
/** Fewer refs than this do not repay opening every pack. */
const LEAST_BULK = 2 ** 6;
const MOST_AT_ONCE = 2 ** 12;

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

/** The fast form of `creatorDate`, for the packed objects among some refs. It gives -1 for all that it leaves to the rule. */
function packedDates({ store, hash }: ObjectDatabase, refs: Ref[]): Float64Array {
  const { sources } = store.packSet();
  const packsAt = refs.length * 8;
  const hexAt = packsAt + 4 * sources.reduce((most, { packs }) => Math.max(most, packs.length), 0);
  const block = Block.take(hexAt + refs.length * hash.digits + SLACK);
  const dates = block.column(Float64Array, 0, refs.length).fill(-1);
  try {
    block.bytes().write(refs.map(({ oid }) => oid).join(""), hexAt, "latin1");
    baseCache();
    const { address } = block;
    for (const { table, packs } of sources) {
      block.column(Uint32Array, packsAt, packs.length).set(packs.map((pack) => pack.tryOpen()));
      kernel().calls.readDates(table.address, address + packsAt, address + hexAt, refs.length, address);
    }
  } catch (error) {
    expected(error);
  }
  const copy = dates.slice();
  block.release();
  return copy;
}

/** Git's `creatordate` of each ref. A tree, a blob and an object that cannot be read have none. */
export function creatorDates(objects: ObjectDatabase, refs: Ref[]): (number | undefined)[] {
  const isBulk = refs.length >= LEAST_BULK && objects.replacements().refs.size === 0;
  const dates: (number | undefined)[] = [];
  for (let from = 0; from < refs.length; from += MOST_AT_ONCE) {
    const some = refs.slice(from, from + MOST_AT_ONCE);
    const packed = isBulk ? packedDates(objects, some) : undefined;
    for (let at = 0; at < some.length; at++)
      dates.push(packed && packed[at] >= 0 ? packed[at] : creatorDate(objects, some[at].oid));
  }
  return dates;
}
