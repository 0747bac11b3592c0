import type { CommitCalls } from "./commit-calls.js";

/**
 * The kernel's exports. Each is explained where it is written. A flag goes in as a boolean, and comes out as 0 or 1.
 * An address comes out signed, and needs `>>> 0`.
 */
export interface Calls extends CommitCalls {
  inflateBytes(at: Address, length: number, to: Address, size: number): number;
  inflateBytesHead(at: Address, length: number, to: Address, wanted: number): number;
  xxhash64(at: Address, length: number, sum: Address): void;

  initFile(file: Address, id: number, size: number): void;
  showFile(file: Address, base: Address, ready: number): void;
  wordAt(file: Address, offset: number): number;
  copyFromFile(file: Address, start: number, length: number, to: Address): void;

  readHex(text: Address, row: Address, words: number): number;
  writeHexRows(text: Address, rows: Address, count: number, words: number): void;
  findUniqueAbbrev(id: Address, length: number): Address;
  initTable(table: Address, file: Address, fanout: Address, idsAt: number, stride: number, words: number): void;
  setOffsets(table: Address, at: number, stride: number, largeAt: number, largeCount: number, packs: number): void;
  copyTable(table: Address, original: Address, rank: number, packs: Address, members: Address): void;
  copyId(table: Address, position: number, row: Address): void;
  sameId(a: Address, aPosition: number, b: Address, bPosition: number): number;
  offsetOf(table: Address, position: number): number;
  packNumberAt(table: Address, position: number): number;
  findId(table: Address, id: Address): number;
  visitMatches(table: Address, id: Address, digits: number): void;
  lengthAgainst(table: Address, id: Address, least: number, asks: boolean): number;
  buildMergedBucket(merged: Address, bucket: number): void;
  listBucket(list: Address, bucket: number, count: number, keys: Address, rows: Address): number;

  initPack(pack: Address, file: Address, index: Address, id: number): void;
  copyPack(pack: Address, original: Address, cells: Address, order: Address, memo: Address, memoBits: number): void;
  describeEntry(pack: Address, offset: number): void;
  describeObject(pack: Address, offset: number): void;
  baseOf(pack: Address, offset: number, depth: number): number;
  cellOf(table: Address, position: number): number;
  takeFilled(): number;
  cacheBytes(ringBytes: number): number;
  useCache(at: Address, ringBytes: number): void;
  cachedUntil(): number;
  isStillCached(until: number): number;
  unpackObject(pack: Address, offset: number): Address;
  readDeltaSize(piece: Address, at: number, length: number): number;
  listRuns(piece: Address, length: number, runs: Address): number;
  planContents(list: Address, rows: number): number;
  serveContents(list: Address, from: number, to: number, output: Address): void;
  orderSlots(pack: Address): number;
  initOrder(order: Address, pack: Address): void;
  countEntries(order: Address, pack: Address, from: number, to: number): void;
  placeEntries(order: Address, pack: Address, from: number, to: number): void;
  sortEntries(order: Address, pack: Address, from: number, to: number): void;
  entryAt(order: Address, pack: Address, offset: number): number;
  listEntries(order: Address, pack: Address, from: number, to: number, rows: Address): void;

  readName(chunk: Address, index: number, start: number, length: number, words: number): void;
  readNames(chunk: Address, count: number, words: number): void;
  takePlainLines(
    chunk: Address,
    first: number,
    from: number,
    end: number,
    words: number,
    terminator: number,
    hasVerb: boolean,
    hasRest: boolean,
  ): number;
  countHex(chunk: Address, count: number): number;
  groupByBucket(chunk: Address, count: number, words: number): void;
  serveNames(
    chunk: Address,
    list: Address,
    from: number,
    to: number,
    words: number,
    wants: number,
    least: number,
  ): void;
  namesServed(): number;
  writeFoundIds(chunk: Address, from: number, count: number, words: number, text: Address): void;
  writeLines(
    chunk: Address,
    from: number,
    end: number,
    words: number,
    ifFound: Address,
    ifAbsent: Address,
    to: Address,
    room: number,
  ): number;
  writeColumn(chunk: Address, count: number, words: number, field: number, to: Address): void;

  findEntry(tree: Address, size: number, name: Address, length: number, words: number, row: Address): number;
  forgetReplaced(): void;
  markReplaced(firstWord: number): void;
  toPackedCommit(tables: Address, id: Address, peels: boolean, words: number): number;
  toTreeOfCommit(tables: Address, id: Address, parent: number, words: number): number;
  compareBytes(
    before: Address,
    beforeSize: number,
    after: Address,
    afterSize: number,
    words: number,
    parent: Address,
    output: Address,
    limit: Address,
  ): Address;
  compareTrees(
    tables: Address,
    words: number,
    parent: Address,
    depth: number,
    output: Address,
    limit: Address,
  ): Address;
  walkTrees(tables: Address, words: number, walk: Address, room: number, trees: number): number;
  pathSetBytes(paths: number, parts: number): number;
  initPathSet(set: Address, text: Address, paths: number, parts: number): void;
  followPaths(
    tables: Address,
    words: number,
    set: Address,
    roots: Address,
    chunk: Address,
    queries: Address,
    from: number,
    to: number,
  ): number;
}

export type Address = number;
