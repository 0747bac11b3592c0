import { hexAt, parseIdAt } from "../../formats/ids/oid.js";
import { lastingBlock } from "../../kernel/host/heap.js";
import { kernel } from "../../kernel/host/instance.js";
import { MAX_ID_BYTES } from "../../kernel/layout.js";
import { withPacks } from "../../objects/packed.js";
import { plainFullId } from "../../revision/full-id.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";

const PLAIN_STEP = /^(\^[1-9]?|~1?|)$/;
const sought = lastingBlock(MAX_ID_BYTES);

/**
 * The tree of a packed commit's full id, alone or with one step to a parent. Undefined if the name must be evaluated
 * in full. Keeping the commit table would cost as much as comparing a typical commit with its parent, which tools
 * do for thousands of commits in turn.
 */
export function treeOfPlainName(stores: Stores, name: ByteString): string | undefined {
  const { objects, history } = stores;
  const { digits, words } = objects.hash;
  const step = name.slice(digits);
  const oid = PLAIN_STEP.test(step) ? plainFullId(stores, name.slice(0, digits)) : undefined;
  if (oid === undefined || (step !== "" && history.overrideOf(oid))) return undefined;
  const { calls } = kernel();
  const row = sought().address;
  const parent = step.length < 2 ? step.length : Number(step[1]);
  parseIdAt(oid, row, words);
  const isFound = withPacks(objects, (tables) => calls.toTreeOfCommit(tables, row, parent, words)) > 0;
  return isFound ? hexAt(row, 1, words) : undefined;
}
