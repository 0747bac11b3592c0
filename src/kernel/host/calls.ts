// The build writes this file from the kernel's exports. Each is explained where it is declared.

/** A place in the kernel's memory. One that a call returns is signed, and needs `>>> 0`. */
export type Address = number;

export interface Calls {
  initFilter(filter: Address, diffs: Address, top: number, asksGraph: boolean): void;
  listChanges(filter: Address, node: number, parent: number): void;
  addComparison(diffs: Address, tables: Address, before: number, after: number, depth: number, stack: Address, limit: Address): Address;
  findComparison(diffs: Address, before: number, after: number): number;
  initDiffs(diffs: Address, commits: Address, emptyTree: Address): void;
  rootOf(diffs: Address, node: number): number;
  climb(table: Address, start: number, number: number, generations: number, how: number, mayLeap: boolean): number;
  readDates(tables: Address, words: number, hex: Address, count: number, dates: Address): void;
  addLayer(table: Address, ids: Address, rowsAt: number, edgesAt: number, edgeCount: number, correctionsAt: number, largeCorrectionsAt: number, largeCorrectionCount: number): void;
  hasGeneration(table: Address, node: number): 0 | 1;
  hasLowerGeneration(table: Address, node: number, other: number): 0 | 1;
  levelOf(table: Address, node: number): number;
  fillCommit(table: Address, node: number, isOverlay: boolean, tree: Address, dateHigh: number, dateLow: number): void;
  isLoaded(table: Address, node: number): 0 | 1;
  markLoaded(table: Address, node: number): void;
  readCommit(table: Address, tables: Address, id: Address, known: number, keepsText: boolean): number;
  useLoads(table: Address, loads: Address): void;
  forgetLoads(loads: Address): void;
  writeLog(table: Address, tables: Address, nodes: Address, count: number): void;
  copyNodeId(table: Address, node: number, row: Address): void;
  copyNodeIds(table: Address, nodes: Address, count: number, rows: Address): void;
  findNode(table: Address, id: Address): number;
  isInUse(table: Address, node: number): 0 | 1;
  nodeOf(table: Address, id: Address): number;
  stateOf(table: Address, node: number): number;
  writeNodeIds(table: Address, nodes: Address, count: number, text: Address): void;
  emptyOrder(table: Address): void;
  extendOrder(table: Address, tip: number): 0 | 1;
  nodeAtRank(table: Address, rank: number): number;
  rankedCount(table: Address): number;
  rankOf(table: Address, node: number): number;
  copyNodeTree(table: Address, node: number, row: Address): void;
  isNewer(table: Address, node: number, other: number): 0 | 1;
  listParents(table: Address, node: number, to: Address, room: number): number;
  markOverlaid(table: Address, node: number): void;
  resetOverlays(table: Address, doubtsGraph: boolean): void;
  roundedDate(table: Address, node: number): number;
  setState(table: Address, node: number, state: number): void;
  countSide(paint: Address, side: number): number;
  initPaint(paint: Address, table: Address, purpose: number, floor: number): void;
  listLowest(paint: Address): void;
  paintCommit(paint: Address, node: number, marks: number): void;
  paintOf(paint: Address, node: number): number;
  paintOn(paint: Address, most: number): 0 | 1;
  setGoal(paint: Address, goal: number): void;
  initQueue(queue: Address, table: Address): void;
  pop(queue: Address): number;
  pushCommit(queue: Address, node: number, byGeneration: boolean): void;
  queuedAt(queue: Address, place: number): number;
  attachSaved(table: Address, ids: Address, dates: Address, trees: Address, links: Address, more: Address, moreCount: number): void;
  disownRow(table: Address, row: number): void;
  measureSaved(table: Address): number;
  writeSaved(table: Address, count: number, moreCount: number, dates: Address, work: Address): void;
  listReach(table: Address, tips: number): number;
  markAbove(table: Address, bottom: number): void;
  measureReach(table: Address, tips: number, size: number): void;
  initCommits(table: Address, words: number, hasCorrectedDates: boolean): void;
  sizeOf(table: Address): number;
  inflateBytes(at: Address, length: number, start: Address, size: Address): number;
  inflateBytesHead(at: Address, length: number, start: Address, wanted: number): number;
  beginSearches(table: Address): void;
  findNearestTag(table: Address, node: number, candidates: number, firstParent: boolean): number;
  forgetRows(table: Address): void;
  setRefKind(table: Address, node: number, kind: number): void;
  beginSlice(steps: number): void;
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
  keyAt(owner: Address, keys: number, key: number): Address;
  keyLength(owner: Address, keys: number, key: number): number;
  keyOf(owner: Address, keys: number, start: Address, length: number): number;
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
  applyDelta(delta: Address, length: Address, base: Address, baseSize: number, result: Address, size: number): 0 | 1;
  listRuns(piece: Address, length: number, runs: Address): number;
  readDeltaSize(piece: Address, at: number, length: number): number;
  baseOf(pack: Address, offset: number, depth: number): number;
  describeEntry(pack: Address, offset: number): void;
  describeObject(pack: Address, offset: number): void;
  findPacked(tables: Address, id: Address): number;
  forgetReplaced(): void;
  markReplaced(firstWord: number): void;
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
  beginCommit(walk: Address, table: Address, node: number, listsCommit: boolean, isExcluding: boolean): 0 | 1;
  beginObject(walk: Address, id: Address, path: Address, length: number, isExcluding: boolean): 0 | 1;
  declareObject(walk: Address, id: Address, type: number): number;
  initObjectWalk(walk: Address, words: number, looksForBlobs: boolean): void;
  walkObjects(walk: Address, tables: Address): number;
  cutPieces(owner: Address, start: Address, size: number, isText: boolean, isLast: boolean): number;
  addToTarget(matcher: Address, from: number, to: number, round: number, rounds: number): 0 | 1;
  beginSource(matcher: Address): void;
  beginTarget(matcher: Address, pieces: number): void;
  matchPieces(matcher: Address, from: number, to: number, mostUnshared: number): number;
  compareBytes(before: Address, beforeSize: Address, after: Address, afterSize: Address, words: number, parent: Address, output: Address, limit: Address): Address;
  compareTrees(tables: Address, words: number, parent: Address, depth: number, output: Address, limit: Address): Address;
  findEntry(tree: Address, size: Address, name: Address, length: Address, words: number, row: Address): number;
  followPaths(tables: Address, words: number, set: Address, roots: Address, chunk: Address, queries: Address, from: number, to: number): number;
  initPathSet(set: Address, text: Address, paths: number, parts: number): void;
  pathSetBytes(paths: number, parts: number): number;
  toPackedCommit(tables: Address, id: Address, peels: boolean, words: number): 0 | 1;
  toTreeOfCommit(tables: Address, id: Address, parent: number, words: number): number;
  walkTrees(tables: Address, words: number, walk: Address, room: number, trees: number): number;
  queueTips(walk: Address): 0 | 1;
  settle(walk: Address): 0 | 1;
  beginSort(walk: Address, isBoundary: boolean, byDate: boolean, firstOnly: boolean): void;
  listTips(walk: Address, byDate: boolean): void;
  sortOn(walk: Address, byDate: boolean, firstOnly: boolean): 0 | 1;
  forgetParents(walk: Address, node: number): void;
  keepAncestryPath(walk: Address): void;
  keepSide(walk: Address, isLeft: boolean): void;
  takeCommits(walk: Address, most: number): 0 | 1;
  rejudgeMerges(walk: Address): void;
  addMarks(walk: Address, node: number, marks: number): void;
  initWalk(walk: Address, table: Address, options: number, paths: Address): void;
  limitWalk(walk: Address, since: number, until: number, skip: number, most: number, minParents: number, maxParents: number): void;
  marksOf(walk: Address, node: number): number;
  parentIn(walk: Address, node: number, index: number): number;
  xxhash64(start: Address, length: Address, sum: Address): void;
}

/** The bytes of each struct. */
export const SIZE_OF = {
  Slot: 32,
  Unpacked: 16,
  TreeEntry: 16,
  File: 24,
  PackEntry: 16,
  Head: 32,
  Located: 16,
  Pack: 40,
  IdTable: 56,
  Ranked: 16,
  Entry: 24,
  Row: 48,
  State: 40,
  PieceCount: 16,
  PathSet: 16,
  Step: 40,
  PathFilter: 16,
  Columns: 0,
  DiffTable: 8,
  Table: 56,
  Loads: 8,
  Saved: 24,
  Layer: 40,
  Paint: 32,
  Queue: 8,
  PackOrder: 16,
  ObjectWalk: 16,
  Matcher: 8,
  Walk: 88,
} as const;
