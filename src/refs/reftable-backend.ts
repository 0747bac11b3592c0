import { CorruptError } from "../errors.js";
import { type Hash, isNullId } from "../formats/ids/oid.js";
import type { ReflogEntry, RefRecord, RefValue } from "../formats/refs/ref.js";
import { Reftable, type TableRecord } from "../formats/refs/reftable.js";
import { inflate } from "../objects/inflate.js";
import { readText } from "../platform/files.js";
import { type Clock, Fresh, type Watch } from "../platform/fresh.js";
import { RegionGroup, type Regions } from "../platform/memory/regions.js";
import type { ByteString } from "../text.js";
import { KEPT_LISTS, overlay, type RefBackend, takeUnder } from "./backend.js";
import { scanHexWords } from "./hex-names.js";
import { soleMatchAmong } from "./short-names.js";

interface Stack {
  /** Newest first. */
  tables: Reftable[];
  hexWords?: ByteString[][];
  lists?: Map<ByteString, RefRecord[]>;
  lookupsThatRepayAll: number;
  /** Every ref, once enough have been looked up to repay that. */
  all?: RefRecord[] | undefined;
}

/** Compaction deletes tables only after it has replaced the list, so a missing table means a newer list. */
function openStack(folder: ByteString, hash: Hash, group: RegionGroup, watch: Watch): Stack {
  const list = `${folder}/tables.list`;
  for (let previous: ByteString | undefined; ; ) {
    group.retire();
    const text = (watch(list) && readText(list)) ?? "";
    if (text !== "" && !text.endsWith("\n")) throw new CorruptError(list, "its last line is cut short");
    const names = text.split("\n").filter((name) => name !== "");
    if (names.some((name) => /[/\\]/.test(name))) throw new CorruptError(list, "it names a table outside its folder");
    const files = names.map((name) => group.open(`${folder}/${name}`));
    const missing = files.indexOf(undefined);
    if (missing < 0)
      return {
        lookupsThatRepayAll: 64 + (files.reduce((sum, bytes) => sum + (bytes as Buffer).length, 0) >> 11),
        tables: files
          .map((bytes, index) => new Reftable(bytes as Buffer, hash, `${folder}/${names[index]}`, inflate))
          .reverse(),
      };
    if (text === previous) throw new CorruptError(list, `the table ${names[missing]} is missing`);
    previous = text;
  }
}

/** Refs as a stack of reftables, in which a newer table's record hides an older one's. */
export class ReftableBackend implements RefBackend {
  private readonly stack: Fresh<Stack>;

  constructor(directory: ByteString, hash: Hash, clock: Clock, regions: Regions) {
    const group = new RegionGroup(regions);
    this.stack = new Fresh(clock, (watch) => openStack(`${directory}/reftable`, hash, group, watch));
  }

  soleMatch(short: ByteString, among: number): RefRecord | undefined {
    const stack = this.stack.get();
    if (--stack.lookupsThatRepayAll < among && !stack.all) {
      // If the listing meets damage it is not tried again, and only a lookup that comes to that place minds it.
      stack.lookupsThatRepayAll = Infinity;
      stack.all = this.list("");
    }
    return stack.all && soleMatchAmong(stack.all, short);
  }

  read(names: ByteString[]): (RefValue | undefined)[] {
    const { tables } = this.stack.get();
    return names.map((name) => {
      for (const table of tables) {
        const [record] = table.refs(name);
        if (record?.[0] === name) return record[1] ?? undefined;
      }
      return undefined;
    });
  }

  list(prefix: ByteString): RefRecord[] {
    const stack = this.stack.get();
    if (!stack.lists || stack.lists.size >= KEPT_LISTS) stack.lists = new Map();
    const records =
      stack.lists.get(prefix) ??
      stack.tables
        .reduce<TableRecord<RefValue>[]>((newer, table) => overlay(newer, takeUnder(table.refs(prefix), prefix)), [])
        .filter((record): record is RefRecord => record[1] !== null);
    stack.lists.set(prefix, records);
    return records;
  }

  listNames(prefix: ByteString): { records: RefRecord[]; loose: RefRecord[] } {
    return { records: this.list(prefix), loose: [] };
  }

  hexWords(): ByteString[][] {
    const stack = this.stack.get();
    stack.hexWords ??= stack.tables.map((table) => scanHexWords((key) => table.refs(key)));
    return stack.hexWords;
  }

  hasLog(name: ByteString): boolean {
    return !this.logRecords(name).next().done;
  }

  *log(name: ByteString): Generator<ReflogEntry> {
    // A record with no id on either side only says that the log exists.
    for (const entry of this.logRecords(name)) if (!isNullId(entry.before) || !isNullId(entry.after)) yield entry;
  }

  private *logRecords(name: ByteString): Generator<ReflogEntry> {
    const prefix = `${name}\0`;
    const readers = this.stack.get().tables.map((table) => table.logs(prefix));
    const advance = (index: number): TableRecord<ReflogEntry> | undefined => {
      const record = readers[index].next().value as TableRecord<ReflogEntry> | undefined;
      return record?.[0].startsWith(prefix) ? record : undefined;
    };
    for (let heads = readers.map((_, index) => advance(index)); ; ) {
      const first = heads.reduce((least, head) => (head && (!least || head[0] < least[0]) ? head : least), undefined);
      if (!first) return;
      if (first[1]) yield first[1];
      heads = heads.map((head, index) => (head?.[0] === first[0] ? advance(index) : head));
    }
  }
}
