/**
 * The kernel: the loops that run once for each id, object, commit or tree entry. All but `host/` is AssemblyScript,
 * which the build compiles to WebAssembly and, for where that cannot start, to JavaScript. It also writes the
 * types of these calls, and the size of each struct, to `host/calls.ts`.
 */

export { climb } from "./commits/climb";
export { addLayer, levelOf, tellCorrectedDate } from "./commits/graph";
export {
  allowReads,
  failedInReading,
  forgetLoads,
  isLoaded,
  keepHead,
  keepTexts,
  loadAlone,
  markLoaded,
  markOverlaid,
  readCommit,
  resetNotes,
} from "./commits/loading";
export { writeLog } from "./commits/log";
export {
  copyNodeId,
  copyNodeTree,
  findNode,
  isInUse,
  listParents,
  nodeOf,
  roundedDate,
  stateOf,
  writeNodeIds,
} from "./commits/nodes";
export { emptyOrder, extendOrder, improveOrder, nodeAtRank, rankedCount, rankOf } from "./commits/order";
export { beginRow, setParent, setState } from "./commits/own";
export { queueBytes } from "./commits/queue";
export { attachSaved, disownRow } from "./commits/saved";
export { measureSaved, writeSaved } from "./commits/saving";
export { spread, spreadMarksOf } from "./commits/spread";
export { listReach, markAbove, measureReach } from "./commits/sweep";
export { initCommits, sizeOf } from "./commits/table";
export { beginWalk, lineUp, takeGiven, walkOn } from "./commits/walk";
export { inflateBytes, inflateBytesHead } from "./deflate/inflate";
export { beginSearches, findNearestTag } from "./describe/nearest";
export { forgetRows, setRefKind } from "./describe/rows";
export { copyFromFile, initFile, reachByReading, showFile, wordAt } from "./files";
export { readHex, writeHexRows } from "./ids/hex";
export { buildMergedBucket, listBucket } from "./ids/merge";
export { lengthAgainst, visitMatches } from "./ids/neighbours";
export { findUniqueAbbrev } from "./ids/ring";
export { findId } from "./ids/search";
export { copyId, copyTable, initTable, offsetOf, packNumberAt, sameId, setOffsets } from "./ids/table";
export { countHex, groupByBucket, writeFoundIds } from "./names/chunk";
export { readName, readNames, takePlainLines } from "./names/lines";
export { namesServed, serveNames } from "./names/shard";
export { writeColumn, writeLines } from "./names/write";
export { cacheBytes, cachedUntil, isStillCached, useCache } from "./packs/base-cache";
export { cellOf, takeFilled } from "./packs/chains";
export { planContents, serveContents } from "./packs/contents";
export { listRuns, readDeltaSize } from "./packs/delta";
export { baseOf, describeEntry, describeObject } from "./packs/entry";
export { countEntries, entryAt, initOrder, listEntries, orderSlots, placeEntries, sortEntries } from "./packs/order";
export { copyPack, initPack } from "./packs/pack";
export { unpackObject } from "./packs/unpack";
export { compareBytes, compareTrees } from "./trees/compare";
export { findEntry } from "./trees/entry";
export { followPaths, initPathSet, pathSetBytes } from "./trees/paths";
export { forgetReplaced, markReplaced, toPackedCommit, toTreeOfCommit } from "./trees/read";
export { walkTrees } from "./trees/walk";
export { xxhash64 } from "./xxhash";
