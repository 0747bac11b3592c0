import { mergeBases } from "../../../history/reach/merge-base.js";
import { parseRanges, type Range } from "../../../revision/parse.js";
import { committish, nodeAt } from "../../../revision/range.js";
import type { Stores } from "../../../revision/stores.js";
import { runToEnd } from "../../../steps.js";
import type { ByteString } from "../../../text.js";
import type { Printer } from "./printer.js";

function printBetween(stores: Stores, printer: Printer, range: Range & { kind: "between" }): boolean {
  const from = committish(stores, range.from);
  const to = from && committish(stores, range.to);
  if (!from || !to) return false;
  printer.revision(to, range.to);
  printer.revision(from, range.from, !range.isSymmetric);
  if (!range.isSymmetric) return true;
  const [left, right] = [nodeAt(stores, from), nodeAt(stores, to)];
  if (left === undefined || right === undefined) return false;
  const commits = stores.commits();
  for (const base of runToEnd(mergeBases(commits, left, [right])))
    printer.revision(commits.oidOf(base), undefined, true);
  return true;
}

function printAround(stores: Stores, printer: Printer, range: Exclude<Range, { kind: "between" }>): boolean {
  const oid = committish(stores, range.of);
  const node = oid === undefined ? undefined : nodeAt(stores, oid);
  if (oid === undefined || node === undefined) return false;
  const commits = stores.commits();
  const parents = commits.parentsOf(node);
  const only = range.kind === "without parent" ? range.n : undefined;
  if (only !== undefined && only > parents.length) return false;
  if (range.kind !== "parents") printer.revision(oid, range.of);
  for (const [index, parent] of parents.entries()) {
    const name = printer.names === "none" ? undefined : `${range.of}^${index + 1}`;
    if (only === undefined || only === index + 1)
      printer.revision(commits.oidOf(parent), name, range.kind !== "parents");
  }
  return true;
}

/** Prints the revisions that a range stands for. False if the text is no range. */
export function printRange(stores: Stores, printer: Printer, text: ByteString): boolean {
  return parseRanges(text).some((range) =>
    range.kind === "between" ? printBetween(stores, printer, range) : printAround(stores, printer, range),
  );
}
