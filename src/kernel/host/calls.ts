// The build writes this file from the kernel's exports. Each is explained where it is declared.

/** A place in the kernel's memory. One that a call returns is signed, and needs `>>> 0`. */
export type Address = number;

export interface Calls {
  climb(table: Address, start: number, number: number, generations: number, isQuiet: boolean): number;
  addLayer(table: Address, ids: Address, rowsAt: number, edgesAt: number, edgeCount: number, correctionsAt: number, largeCorrectionsAt: number, largeCorrectionCount: number): void;
  levelOf(table: Address, node: number): number;
  tellCorrectedDate(table: Address, node: number): number;
  allowReads(table: Address, pack: Address, count: number): number;
  failedInReading(table: Address): 0 | 1;
  forgetLoads(table: Address): void;
  isLoaded(table: Address, node: number): 0 | 1;
  keepHead(table: Address, node: number): void;
  keepTexts(table: Address, keepsText: boolean): void;
  loadAlone(table: Address, node: number): 0 | 1;
  markLoaded(table: Address, node: number): void;
  markOverlaid(table: Address, node: number): void;
  readCommit(table: Address, pack: Address, offset: number): 0 | 1;
  resetNotes(table: Address, doubtsGraph: boolean): void;
  writeLog(table: Address, pack: Address, nodes: Address, count: number): void;
  copyNodeId(table: Address, node: number, row: Address): void;
  copyNodeTree(table: Address, node: number, row: Address): void;
  findNode(table: Address, id: Address): number;
  isInUse(table: Address, node: number): 0 | 1;
  listParents(table: Address, node: number, to: Address, room: number): number;
  nodeOf(table: Address, id: Address): number;
  roundedDate(table: Address, node: number): number;
  stateOf(table: Address, node: number): number;
  writeNodeIds(table: Address, nodes: Address, count: number, text: Address): void;
  emptyOrder(table: Address): void;
  extendOrder(table: Address, tip: number, most: number): number;
  improveOrder(table: Address): 0 | 1;
  nodeAtRank(table: Address, rank: number): number;
  rankedCount(table: Address): number;
  rankOf(table: Address, node: number): number;
  beginRow(table: Address, node: number, tree: Address, dateHigh: number, dateLow: number, parents: number): void;
  setParent(table: Address, node: number, index: number, parent: number): void;
  setState(table: Address, node: number, state: number): void;
  queueBytes(table: Address, column: number): number;
  attachSaved(table: Address, ids: Address, dates: Address, trees: Address, links: Address, more: Address, moreCount: number): void;
  disownRow(table: Address, row: number): void;
  measureSaved(table: Address): number;
  writeSaved(table: Address, count: number, moreCount: number, dates: Address, work: Address): void;
  spread(table: Address, one: number, others: number, lowest: number, hasCorrectedDates: boolean, ending: number): number;
  spreadMarksOf(table: Address, node: number): number;
  listReach(table: Address, tips: number): number;
  markAbove(table: Address, bottom: number): void;
  measureReach(table: Address, tips: number, size: number): void;
  initCommits(table: Address, words: number): void;
  sizeOf(table: Address): number;
  beginWalk(table: Address): void;
  lineUp(table: Address, node: number): void;
  takeGiven(table: Address): number;
  walkOn(table: Address, most: number, firstParent: boolean, since: number): void;
  inflateBytes(at: Address, length: number, start: Address, size: Address): number;
  inflateBytesHead(at: Address, length: number, start: Address, wanted: number): number;
  beginSearches(table: Address): void;
  findNearestTag(table: Address, node: number, candidates: number, firstParent: boolean): number;
  forgetRows(table: Address): void;
  setRefKind(table: Address, node: number, kind: number): void;
  copyFromFile(file: Address, start: number, length: Address, to: Address): void;
  initFile(file: Address, id: number, size: number): void;
  reachByReading(file: Address, offset: number): Address;
  showFile(file: Address, base: Address, ready: number): void;
  wordAt(file: Address, offset: number): number;
  readHex(text: Address, row: Address, words: number): number;
  writeHexRows(text: Address, rows: Address, count: number, words: number): void;
  buildMergedBucket(merged: Address, bucket: number): void;
  listBucket(list: Address, bucket: number, count: number, keys: Address, rows: Address): number;
  lengthAgainst(table: Address, id: Address, least: number, asks: boolean): number;
  visitMatches(table: Address, id: Address, digits: number): void;
  findUniqueAbbrev(id: Address, length: number): Address;
  findId(table: Address, id: Address): number;
  copyId(table: Address, position: number, row: Address): void;
  copyTable(table: Address, original: Address, rank: number, packs: Address, members: Address): void;
  initTable(table: Address, file: Address, fanout: Address, idsAt: number, stride: number, words: number): void;
  offsetOf(table: Address, position: number): number;
  packNumberAt(table: Address, position: number): number;
  sameId(a: Address, aPosition: number, b: Address, bPosition: number): 0 | 1;
  setOffsets(table: Address, at: number, stride: number, largeAt: number, largeCount: number, packCount: number): void;
  countHex(chunk: Address, count: number): number;
  groupByBucket(chunk: Address, count: number, words: number): void;
  writeFoundIds(chunk: Address, from: number, count: number, words: number, text: Address): void;
  readName(chunk: Address, index: number, start: number, length: number, words: number): void;
  readNames(chunk: Address, count: number, words: number): void;
  takePlainLines(chunk: Address, first: number, from: number, end: number, words: number, terminator: number, hasVerb: boolean, hasRest: boolean): number;
  namesServed(): number;
  serveNames(chunk: Address, list: Address, from: number, to: number, words: number, wants: number, least: number): void;
  writeColumn(chunk: Address, count: number, words: number, field: number, to: Address): void;
  writeLines(chunk: Address, from: number, end: number, words: number, ifFound: Address, ifAbsent: Address, start: Address, room: number): number;
  cacheBytes(ringBytes: number): number;
  cachedUntil(): number;
  isStillCached(until: number): 0 | 1;
  useCache(at: Address, ringBytes: number): void;
  cellOf(table: Address, position: number): number;
  takeFilled(): number;
  planContents(list: Address, rows: number): number;
  serveContents(list: Address, from: number, to: number, output: Address): void;
  listRuns(piece: Address, length: number, runs: Address): number;
  readDeltaSize(piece: Address, at: number, length: number): number;
  baseOf(pack: Address, offset: number, depth: number): number;
  describeEntry(pack: Address, offset: number): void;
  describeObject(pack: Address, offset: number): void;
  countEntries(order: Address, pack: Address, from: number, to: number): void;
  entryAt(order: Address, pack: Address, offset: number): number;
  initOrder(order: Address, pack: Address): void;
  listEntries(order: Address, pack: Address, from: number, to: number, rows: Address): void;
  orderSlots(pack: Address): number;
  placeEntries(order: Address, pack: Address, from: number, to: number): void;
  sortEntries(order: Address, pack: Address, from: number, to: number): void;
  copyPack(pack: Address, original: Address, cells: Address, order: Address, memo: Address, memoBits: number): void;
  initPack(pack: Address, file: Address, index: Address, id: number): void;
  unpackObject(pack: Address, offset: number): Address;
  compareBytes(before: Address, beforeSize: Address, after: Address, afterSize: Address, words: number, parent: Address, output: Address, limit: Address): Address;
  compareTrees(tables: Address, words: number, parent: Address, depth: number, output: Address, limit: Address): Address;
  findEntry(tree: Address, size: Address, name: Address, length: Address, words: number, row: Address): number;
  followPaths(tables: Address, words: number, set: Address, roots: Address, chunk: Address, queries: Address, from: number, to: number): number;
  initPathSet(set: Address, text: Address, paths: number, parts: number): void;
  pathSetBytes(paths: number, parts: number): number;
  forgetReplaced(): void;
  markReplaced(firstWord: number): void;
  toPackedCommit(tables: Address, id: Address, peels: boolean, words: number): 0 | 1;
  toTreeOfCommit(tables: Address, id: Address, parent: number, words: number): number;
  walkTrees(tables: Address, words: number, walk: Address, room: number, trees: number): number;
  xxhash64(start: Address, length: Address, sum: Address): void;
}

/** The bytes of each struct. */
export const SIZE_OF = {
  File: 24,
  PackEntry: 16,
  Slot: 32,
  Unpacked: 16,
  Head: 32,
  Ranked: 24,
  Entry: 24,
  Row: 48,
  State: 40,
  TreeEntry: 16,
  Pack: 40,
  IdTable: 56,
  PathSet: 16,
  Step: 40,
  Table: 88,
  Saved: 24,
  Layer: 40,
  Counts: 8,
  PackOrder: 16,
} as const;
