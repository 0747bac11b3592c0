import { HIGH_HALF, LOW_HALF } from "../../kernel/commits/layout.js";
import { kernel } from "../../kernel/host/instance.js";
import type { CommitTable } from "./table.js";

/** Git's generation for a commit that no graph holds. The corrected dates above a commit from before 1970 are larger still. */
const GITS_INFINITY = 2n ** 63n - 1n;

/**
 * Corrected dates have 64 bits. For those of the first `count` nodes whose dates are `least` or more, this gives numbers in the same order
 * that a double can hold, with `infinity` in the place of git's own.
 */
export function rankLargeDates(
  table: CommitTable,
  count: number,
  least: number,
  infinity: number,
): Map<number, number> {
  const exact = new Map<number, bigint>();
  const { calls, numbers } = kernel();
  for (let node = 0; node < count; node++)
    if (calls.tellCorrectedDate(table.address, node) >= least)
      exact.set(node, (BigInt(numbers[HIGH_HALF]) << 32n) + BigInt(numbers[LOW_HALF]));
  const ranks = new Map([...BigUint64Array.from(exact.values()).sort()].map((value, rank) => [value, rank]));
  const standIn = (value: bigint): number => {
    if (value < least) return Number(value);
    return value === GITS_INFINITY
      ? infinity
      : (value < GITS_INFINITY ? least : infinity + 1) + (ranks.get(value) ?? 0);
  };
  return new Map([...exact].map(([node, value]) => [node, standIn(value)]));
}
