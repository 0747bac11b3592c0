import type { Chunk } from "../../batch/names/chunk.js";
import { type Hash, typeCode, typeName } from "../../formats/ids/oid.js";
import {
  ABBREVIATION_FIELD,
  DISK_SIZE_FIELD,
  ID_FIELD,
  SIZE_FIELD,
  STATUS_FIELD,
  TYPE_FIELD,
} from "../../kernel/names/layout.js";
import { badArgument } from "../arguments.js";
import type { Result } from "../results.js";
import type { ObjectTable, Row } from "./types.js";

export interface WantedColumns {
  info: boolean;
  disk: boolean;
  abbreviate: boolean;
}

const STATUS_CODES = { found: 0, missing: 1, ambiguous: 2, error: 3 } as const;

const FIELDS = [
  ["status", STATUS_FIELD],
  ["ids", ID_FIELD],
  ["types", TYPE_FIELD],
  ["sizes", SIZE_FIELD],
  ["diskSizes", DISK_SIZE_FIELD],
  ["lengths", ABBREVIATION_FIELD],
] as const;

function bytesOf(column: Uint8Array | Float64Array): Buffer {
  return Buffer.from(column.buffer, column.byteOffset, column.byteLength);
}

/** `whole` has the few results that say more than the columns can. */
function resultAt(table: ObjectTable, whole: Result<Row>[], row: number): Result<Row> {
  const { length, status, ids, types, sizes, diskSizes, lengths } = table;
  if (!Number.isInteger(row) || row < 0 || row >= length)
    throw badArgument(`at: a table of ${length} has no row ${row}`);
  if (whole[row]) return whole[row];
  if (status[row] !== STATUS_CODES.found) return { status: "missing" };
  const idBytes = ids.length / length;
  const result: Row = { status: "found", oid: bytesOf(ids).toString("hex", row * idBytes, (row + 1) * idBytes) };
  if (types) result.type = typeName(types[row]);
  if (sizes) result.size = sizes[row];
  if (diskSizes) result.diskSize = diskSizes[row];
  if (lengths) result.abbreviation = result.oid.slice(0, lengths[row]);
  return result;
}

function withFacts(at: ObjectTable["at"], factsOf: (row: number) => object): ObjectTable["at"] {
  return (row) => ({ ...at(row), ...factsOf(row) });
}

/** Fills a table, a chunk or a row at a time. */
export class TableWriter {
  readonly table: ObjectTable;
  /** Whether it has only ids. */
  readonly isPlain: boolean;
  private readonly whole: Result<Row>[] = [];

  constructor(
    length: number,
    private readonly hash: Hash,
    { info, disk, abbreviate }: WantedColumns,
    /** What else `at` tells of a row. */
    factsOf?: (row: number) => object,
  ) {
    const table = {
      length,
      status: new Uint8Array(length),
      ids: new Uint8Array(length * hash.bytes),
      ...(info && { types: new Uint8Array(length), sizes: new Float64Array(length) }),
      ...(disk && { diskSizes: new Float64Array(length) }),
      ...(abbreviate && { lengths: new Uint8Array(length) }),
    } as ObjectTable;
    const at = resultAt.bind(undefined, table, this.whole);
    // `at` is not enumerable, so that the columns can be cloned or sent to a thread as they are.
    this.table = Object.defineProperty(table, "at", { value: factsOf ? withFacts(at, factsOf) : at });
    this.isPlain = !info && !disk && !abbreviate;
  }

  /** Makes a chunk's names the rows from `first` on. All that were not found count as missing. */
  setChunk(first: number, chunk: Chunk): void {
    for (const [name, field] of FIELDS) {
      const column = this.table[name];
      if (!column) continue;
      const width = column.byteLength / this.table.length;
      chunk.copyField(field, width, bytesOf(column), first * width);
    }
  }

  /** Gives every row its id, whether or not it was found. */
  setIds(rows: Int32Array): void {
    const ids = bytesOf(this.table.ids);
    ids.set(new Uint8Array(rows.buffer, rows.byteOffset, rows.byteLength));
    ids.swap32();
  }

  set(row: number, result: Result<Row>): void {
    const { status, ids, types, sizes, diskSizes, lengths } = this.table;
    const found = result.status === "found" ? result : undefined;
    status[row] = STATUS_CODES[result.status];
    bytesOf(ids).fill(found?.oid ?? 0, row * this.hash.bytes, (row + 1) * this.hash.bytes, "hex");
    if (types) types[row] = found?.type ? typeCode(found.type) : 0;
    if (sizes) sizes[row] = found?.size ?? 0;
    if (diskSizes) diskSizes[row] = found?.diskSize ?? 0;
    if (lengths) lengths[row] = found?.abbreviation?.length ?? 0;
    // As in the other bulk calls, only a plain lookup tells of refs and paths.
    const saysMore = found
      ? this.isPlain && (found.ref ?? found.path) !== undefined
      : result.status !== "missing" || result.reason !== undefined;
    if (saysMore) this.whole[row] = result;
  }
}
