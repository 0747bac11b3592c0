import { expect, test, vi } from "vitest";
import { take, tryTake } from "../../src/batch/schedule/budget.js";

const stockOf = (mebibytes: number) => ({ bytes: mebibytes * 2 ** 20, make: () => ({ release() {} }) });

test("a lease that outlasts its job is recalled for a job that would wait, and only then", async () => {
  const recall = vi.fn(() => board?.release());
  const board = tryTake(stockOf(64), recall);
  (await take(stockOf(32))).release();
  expect(recall).not.toHaveBeenCalled();

  const large = await take(stockOf(100));
  expect(recall).toHaveBeenCalledOnce();
  const next = take(stockOf(100));
  large.release();
  (await next).release();
  expect(recall).toHaveBeenCalledOnce();
});
