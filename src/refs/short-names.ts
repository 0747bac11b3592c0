import { type RefRecord, seekRecord } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";
import { LOOKUP_RULES } from "./names.js";

const FULL = "refs/";
/** The first text that sorts after all that start so. */
const PAST_FULL = "refs0";

/** Null under a name that several refs answer to. */
type Table = Map<ByteString, RefRecord | null>;

/** The names that start with `refs/` have a table apart from the others, since a list seldom has both kinds. */
const tables = new WeakMap<RefRecord[], { full?: Table; short?: Table }>();

function tableOf(records: RefRecord[], isFull: boolean): Table {
  const table: Table = new Map();
  for (const [before, after] of LOOKUP_RULES) {
    const add = (from: ByteString, to: ByteString): void => {
      for (let at = seekRecord(records, before + from), end = seekRecord(records, before + to); at < end; at++) {
        const name = records[at][0];
        if (after !== "" && !name.endsWith(after)) continue;
        const short = before === "" ? name : name.slice(before.length, name.length - after.length);
        table.set(short, before !== "" && table.has(short) ? null : records[at]);
      }
    };
    if (isFull) add(FULL, PAST_FULL);
    else {
      add("", FULL);
      add(PAST_FULL, "\u0100");
    }
  }
  return table;
}

/** The ref that a short name means, if among these sorted ones there is exactly one. One lookup stands for all the rules. */
export function soleMatchAmong(records: RefRecord[], short: ByteString): RefRecord | undefined {
  // This one alone is under `refs/remotes/refs/`, as a full name's ref is, without being a full name.
  if (short === "refs") return undefined;
  let known = tables.get(records);
  if (!known) {
    known = {};
    tables.set(records, known);
  }
  const isFull = short.startsWith(FULL);
  const kind = isFull ? "full" : "short";
  known[kind] ??= tableOf(records, isFull);
  return known[kind].get(short) ?? undefined;
}
