/**
 * The kernel: the loops that run once for each id, object, commit or tree entry. All but `host/` is AssemblyScript,
 * which the build compiles to WebAssembly and, for where that cannot start, to JavaScript. It also writes the
 * types of these calls, and the size of each struct, to `host/calls.ts`.
 */

export { countItems, prepareItem } from "./ahead/prepare";
export { adoptRecords, useRecords } from "./ahead/records";
export { requestCommit, requestHead, stretchOf } from "./ahead/requests";
export { initFilter } from "./changes/filter";
export { listChanges } from "./changes/list";
export { addComparison, findComparison, initDiffs, rootOf } from "./changes/table";
export { climb } from "./commits/climb";
export { readDates } from "./commits/dates";
export { addLayer, hasGeneration, hasLowerGeneration, levelOf } from "./commits/graph";
export { enterCommits, fillCommit, isLoaded, markLoaded, readCommit } from "./commits/loading";
export { forgetLoads } from "./commits/loads";
export { writeLog } from "./commits/log";
export { copyNodeId, copyNodeIds, findNode, isInUse, nodeOf, stateOf, writeNodeIds } from "./commits/nodes";
export { extendOrder, nodeAtRank, rankedCount, rankOf } from "./commits/order";
export { copyNodeTree, isNewer, listParents, markOverlaid, parentOf, roundedDate } from "./commits/overlays";
export { setState } from "./commits/own";
export { countSide, initPaint, listLowest, paintCommit, paintOf, paintOn, setGoal } from "./commits/paint";
export { initQueue, pop, pushCommit, queuedAt } from "./commits/queue";
export { attachSaved, disownRow } from "./commits/saved";
export { measureSaved, writeSaved } from "./commits/saving";
export { listReach, markAbove, measureReach } from "./commits/sweep";
export { initCommits, sizeOf, useView } from "./commits/table";
export { initView } from "./commits/view";
export { inflateBytes, inflateBytesHead } from "./deflate/inflate";
export { beginSearches, findNearestTag } from "./describe/nearest";
export { forgetRows, setRefKind } from "./describe/rows";
export { beginSlice } from "./effort";
export { copyFromFile, initFile, reachByReading, showFile, wordAt } from "./files";
export { readHex, writeHexRows } from "./ids/hex";
export { buildMergedBucket, listBucket } from "./ids/merge";
export { lengthAgainst, visitMatches } from "./ids/neighbours";
export { findUniqueAbbrev } from "./ids/ring";
export { findId } from "./ids/search";
export { copyId, copyTable, initTable, offsetOf, packNumberAt, sameId, setOffsets } from "./ids/table";
export { keyAt, keyLength, keyOf } from "./keys";
export { countHex, groupByBucket, writeFoundIds } from "./names/chunk";
export { readName, readNames, takePlainLines } from "./names/lines";
export { namesServed, serveNames } from "./names/shard";
export { writeColumn, writeLines } from "./names/write";
export { cacheBytes, cachedUntil, isStillCached, useCache } from "./packs/base-cache";
export { cellOf, takeFilled } from "./packs/chains";
export { planContents, serveContents } from "./packs/contents";
export { applyDelta, listRuns, readDeltaSize } from "./packs/delta";
export { baseOf, describeEntry, describeObject } from "./packs/entry";
export { findPacked, forgetReplaced, markReplaced } from "./packs/locate";
export {
  countEntries,
  entryAt,
  initOrder,
  listEntries,
  orderSlots,
  placeEntries,
  shiftFor,
  sortEntries,
} from "./packs/order";
export { copyPack, initPack } from "./packs/pack";
export { unpackObject } from "./packs/unpack";
export { beginCommit, beginObject, declareObject, initObjectWalk, neighbourOf, walkObjects } from "./reachable/walk";
export { beginCut, cutPieces } from "./renames/cut";
export { endCut, setTarget, sharedBytes } from "./renames/fingerprint";
export { numberVersions } from "./renames/versions";
export { compareBytes, compareTrees } from "./trees/compare";
export { findEntry } from "./trees/entry";
export { followPaths, initPathSet, pathSetBytes } from "./trees/paths";
export { toPackedCommit, toTreeOfCommit } from "./trees/read";
export { walkTrees } from "./trees/walk";
export { queueTips, settle } from "./walk/frontier";
export { beginSort, listTips, sortOn } from "./walk/order";
export { forgetParents } from "./walk/rewrite";
export { keepAncestryPath, keepSide, takeCommits } from "./walk/select";
export { rejudgeMerges } from "./walk/simplify";
export { addMarks, initWalk, limitWalk, marksOf, parentIn } from "./walk/state";
export { xxhash64 } from "./xxhash";
