import type { RefRecord } from "../formats/refs/ref.js";
import type { ByteString } from "../text.js";
import { isValidRefName, LOOKUP_RULES } from "./names.js";

const tables = new WeakMap<RefRecord[], Map<ByteString, RefRecord | undefined>>();

function tableOf(records: RefRecord[]): Map<ByteString, RefRecord | undefined> {
  const table = new Map<ByteString, RefRecord | undefined>();
  for (const record of records) {
    const name = record[0];
    for (let rule = 0; rule < LOOKUP_RULES.length; rule++) {
      const before = LOOKUP_RULES[rule][0];
      const after = LOOKUP_RULES[rule][1];
      if (!name.startsWith(before) || !name.endsWith(after)) continue;
      const short = name.slice(before.length, name.length - after.length);
      table.set(short, table.has(short) ? undefined : record);
    }
  }
  tables.set(records, table);
  return table;
}

/** The ref that a short name means, if among these there is exactly one. One lookup stands for all the rules. */
export function soleMatchAmong(records: RefRecord[], short: ByteString): RefRecord | undefined {
  const record = (tables.get(records) ?? tableOf(records)).get(short);
  return record && isValidRefName(short) && isValidRefName(record[0]) ? record : undefined;
}
