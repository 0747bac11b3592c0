import type { Engine } from "../../batch/engine.js";
import { idFeed } from "../../batch/feeds/lists.js";
import type { Feed, Job } from "../../batch/job.js";
import type { Chunk } from "../../batch/names/chunk.js";
import { typeName } from "../../formats/ids/oid.js";
import { FOUND } from "../../kernel/layout.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { type Checked, checkedOptions, flag, type OptionTable } from "../arguments.js";
import { abbreviationQuery, answerInSteps, type BulkQuery } from "../names/bulk.js";
import { ABBREVIATE_OPTIONS, BULK_OPTIONS } from "../names/options.js";
import { type Abbreviating, absentObject, shortIdOf } from "../names/single.js";
import { abbreviationsWithin } from "../names/within.js";
import type { Found, Result } from "../results.js";
import type { TableWriter, WantedColumns } from "./table.js";
import type { Row, TableOptions } from "./types.js";

export const TABLE_OPTIONS = {
  info: flag,
  disk: flag,
  abbreviate: (value, name, call): Checked<typeof ABBREVIATE_OPTIONS> | undefined => {
    if (typeof value === "object" && value !== null) return checkedOptions(value, ABBREVIATE_OPTIONS, call, name);
    return flag(value, name, call) ? {} : undefined;
  },
  ...BULK_OPTIONS,
} satisfies OptionTable<TableOptions>;

/** What is asked of each object of a table, and the ways of finding it out that both calls share. */
export class TableQuestion {
  readonly columns: WantedColumns;
  readonly job: Job;
  readonly abbreviating: Abbreviating | undefined;
  /** The range among whose commits an abbreviation has to be unique. */
  readonly within: ByteString[] | undefined;

  constructor({ info = false, disk = false, abbreviate, signal }: Checked<typeof TABLE_OPTIONS>, asStored: boolean) {
    this.columns = { info, disk, abbreviate: abbreviate !== undefined };
    this.abbreviating = abbreviate;
    this.within = abbreviate?.within;
    this.job = {
      needsInfo: this.columns.info,
      needsDiskSize: this.columns.disk,
      needsPresence: true,
      abbreviate: this.abbreviating,
      asStored,
      signal,
    };
  }

  /** The row of what a name was found to be. The kernel's columns are the fast form of this. */
  rowOf(stores: Stores, name: ByteString, found: Found): Result<Row> {
    const { objects } = stores;
    const { info, disk } = this.columns;
    const row: Row = { ...found };
    if (info || disk) {
      const stored = this.job.asStored ? row.oid : objects.replaced(row.oid);
      const header = info ? objects.storedHeader(stored) : undefined;
      if (info ? !header : !objects.store.has(stored)) return absentObject(stores, name, row.oid);
      if (header) Object.assign(row, { type: typeName(header.type), size: header.size });
      if (disk) row.diskSize = objects.store.diskSize(stored);
    }
    if (this.abbreviating) row.abbreviation = shortIdOf(stores, row.oid, this.abbreviating);
    return row;
  }

  /** False if a table has nothing but ids. */
  get needsShards(): boolean {
    return Object.values(this.columns).includes(true);
  }

  /** Fills one of the tables of a loop, from runs of full ids. `left` is about how many the loop has still to come. */
  async fillByIds(writer: TableWriter, engine: Engine, runs: Int32Array[], left: number): Promise<void> {
    const query: BulkQuery<Found> = {
      stores: engine.host,
      job: { ...this.job, isPart: true },
      fromRow: (_chunk, _row, _index, oid) => ({ status: "found", oid }),
      fromName: (oid) => this.rowOf(engine.host, oid, { status: "found", oid }),
    };
    await this.fill(writer, engine, query, idFeed(runs, Math.max(left, writer.table.length)));
    if (this.within !== undefined) await this.shortenWithin(writer, engine, this.within);
  }

  /** Has the shards answer a feed. `query` finds the names that they defer, and `nameAt` gives a row's name to it. */
  async fill(
    writer: TableWriter,
    engine: Engine,
    query: BulkQuery<Found>,
    feed: Feed,
    nameAt?: (row: number) => ByteString,
  ): Promise<void> {
    const { status } = writer.table;
    let first = 0;
    const fillFrom = function* (chunk: Chunk): Steps<void> {
      writer.setChunk(first, chunk);
      const marks = status.subarray(first, first + chunk.count);
      // What found a name that is no id may be worth telling, and so may why a path was not found.
      const nextOdd = (from: number): number => (chunk.plan && from < chunk.count ? from : marks.indexOf(1, from));
      for (let index = nextOdd(0); index >= 0; index = nextOdd(index + 1)) {
        if (!writer.isPlain && chunk.columns.status[chunk.rows[index]] === FOUND) continue;
        const name = (): ByteString => nameAt?.(first + index) ?? chunk.nameAt(index);
        writer.set(first + index, yield* answerInSteps(query, chunk, index, name));
        yield;
      }
      first += chunk.count;
    };
    await engine.run(query.job, feed, (chunk, pacer) => pacer.run(fillFrom(chunk)));
  }

  /** Changes the abbreviations of a table that is otherwise done to those for the range. */
  async shortenWithin(writer: TableWriter, engine: Engine, within: ByteString[]): Promise<void> {
    const { table } = writer;
    const abbreviating = this.abbreviating as Abbreviating;
    const pacer = engine.pacerFor(this.job);
    const rows: number[] = [];
    const oids: string[] = [];
    for (let row = 0; row < table.length; row++) {
      if (pacer.isDue) await pacer.pause();
      const result = table.at(row);
      if (result.status !== "found") continue;
      rows.push(row);
      oids.push(result.oid);
    }
    const scope = abbreviationsWithin(engine.host, within, abbreviating);
    const results = await scope.answerAll(engine, abbreviationQuery(engine.host, abbreviating), oids, this.job.signal);
    for (const [index, result] of results.entries()) {
      if (result.status === "found") (table.lengths as Uint8Array)[rows[index]] = result.abbreviation.length;
      else writer.set(rows[index], result);
    }
  }
}
