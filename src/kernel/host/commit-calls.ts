type Address = number;

/** The exports of `kernel/commits/` and `kernel/describe/`, each of which takes a commit table. `calls.ts` explains how values pass. */
export interface CommitCalls {
  initCommits(table: Address, words: number): void;
  sizeOf(table: Address): number;
  addLayer(
    table: Address,
    ids: Address,
    rowsAt: number,
    edgesAt: number,
    edgeCount: number,
    correctionsAt: number,
    largeCorrectionsAt: number,
    largeCorrectionCount: number,
  ): void;
  levelOf(table: Address, node: number): number;
  tellCorrectedDate(table: Address, node: number): number;
  attachSaved(
    table: Address,
    ids: Address,
    dates: Address,
    trees: Address,
    links: Address,
    more: Address,
    moreCount: number,
  ): void;
  disownRow(table: Address, row: number): void;
  measureSaved(table: Address): number;
  writeSaved(table: Address, count: number, moreCount: number, dates: Address, work: Address): void;

  findNode(table: Address, id: Address): number;
  nodeOf(table: Address, id: Address): number;
  isInUse(table: Address, node: number): number;
  stateOf(table: Address, node: number): number;
  listParents(table: Address, node: number, to: Address, room: number): number;
  roundedDate(table: Address, node: number): number;
  copyNodeId(table: Address, node: number, row: Address): void;
  copyNodeTree(table: Address, node: number, row: Address): void;
  writeNodeIds(table: Address, nodes: Address, count: number, text: Address): void;
  beginRow(table: Address, node: number, tree: Address, dateHigh: number, dateLow: number, parents: number): void;
  setParent(table: Address, node: number, index: number, parent: number): void;
  setState(table: Address, node: number, state: number): void;

  resetNotes(table: Address, doubtsGraph: boolean): void;
  markOverlaid(table: Address, node: number): void;
  forgetLoads(table: Address): void;
  isLoaded(table: Address, node: number): number;
  markLoaded(table: Address, node: number): void;
  loadAlone(table: Address, node: number): number;
  keepTexts(table: Address, keepsText: boolean): void;
  readCommit(table: Address, pack: Address, offset: number): number;
  keepHead(table: Address, node: number): void;
  allowReads(table: Address, pack: Address, count: number): number;
  failedInReading(table: Address): number;

  climb(table: Address, start: number, parent: number, generations: number, isQuiet: boolean): number;
  beginWalk(table: Address): void;
  lineUp(table: Address, node: number): void;
  walkOn(table: Address, most: number, firstParent: boolean, since: number): void;
  takeGiven(table: Address): number;
  queueBytes(table: Address, column: number): number;
  spread(table: Address, one: number, others: number, lowest: number, hasDates: boolean, ending: number): number;
  spreadMarksOf(table: Address, node: number): number;
  writeLog(table: Address, pack: Address, nodes: Address, count: number): void;

  emptyOrder(table: Address): void;
  improveOrder(table: Address): number;
  extendOrder(table: Address, tip: number, most: number): number;
  rankedCount(table: Address): number;
  rankOf(table: Address, node: number): number;
  nodeAtRank(table: Address, rank: number): number;
  listReach(table: Address, tips: number): number;
  measureReach(table: Address, tips: number, size: number): void;
  markAbove(table: Address, bottom: number): void;

  forgetRows(table: Address): void;
  setRefKind(table: Address, node: number, kind: number): void;
  beginSearches(table: Address): void;
  findNearestTag(table: Address, node: number, candidates: number, firstParent: boolean): number;
}
