import { describe, toCandidate } from "../../abbrev/candidates.js";
import { Census, lengthForRisk } from "../../abbrev/census.js";
import type { Chunk } from "../../batch/names/chunk.js";
import { COMMIT, MIN_PREFIX } from "../../formats/ids/oid.js";
import { cellType } from "../../formats/packs/cell.js";
import { FOUND } from "../../kernel/layout.js";
import type { Candidate } from "../../types.js";
import type { Command, Context } from "../context.js";
import { forEveryObject } from "../every-object.js";
import { usageOf } from "../help.js";
import { numberOption, parseOptions } from "../input/options.js";
import { candidateText } from "../name-command.js";
import { type Paint, painter } from "../output/colour.js";
import { usageError } from "../output/messages.js";
import { formatOf, writeRecord } from "../output/records.js";

const BAR_WIDTH = 30;
const KINDS = {
  "--length": "value",
  "--check": "value",
  "--growth": "value",
  "--risk": "value",
  "--top": "value",
  "--format": "value",
} as const;

interface Counts {
  objects: number;
  commits: number;
}

interface Survey extends Counts {
  histogram: ({ length: number } & Counts)[];
  worst: { prefix: string; objects: Candidate[] }[];
  ambiguous: { length: number } & Counts;
  recommended: { length: number; growth: number; risk: number };
}

async function takeCensus(context: Context, listed: number, countsCommits: boolean): Promise<[Census, Census]> {
  const { store } = context.session.objects;
  const { words } = store.hash;
  const [all, commits] = [new Census(words, listed), new Census(words, 0)];
  const typeAt = (chunk: Chunk, index: number): number | undefined => {
    const row = chunk.rows[index];
    return chunk.columns.status[row] === FOUND
      ? cellType(chunk.columns.cells[row])
      : store.header(chunk.nameAt(index))?.type;
  };
  await forEveryObject({ needsInfo: countsCommits }, "Reading objects", context, (chunk) => {
    for (let index = 0; index < chunk.count; index++) {
      all.add(chunk.ids, index * words);
      if (countsCommits && typeAt(chunk, index) === COMMIT) commits.add(chunk.ids, index * words);
    }
  });
  all.finish();
  commits.finish();
  return [all, commits];
}

/** Loading the locale data behind `toLocaleString` takes longer than the whole census of a small repository. */
function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

function describeSurvey(
  { objects, commits, histogram, worst, ambiguous, recommended }: Survey,
  paint: Paint,
): string[] {
  const tallest = Math.max(...histogram.map((row) => row.objects));
  const columns = (...cells: (string | number)[]): string =>
    cells
      .map((cell, index) => (typeof cell === "number" ? grouped(cell) : cell).padStart(index === 0 ? 6 : 12))
      .join("");
  const bar = (count: number): string => paint("green", "#".repeat(Math.ceil((count * BAR_WIDTH) / tallest)));
  return [
    `${grouped(objects)} objects, of which ${grouped(commits)} are commits`,
    "",
    paint("bold", columns("digits", "objects", "commits")),
    ...histogram.map((row) => `${columns(row.length, row.objects, row.commits)}  ${bar(row.objects)}`.trimEnd()),
    ...(worst.length > 0 ? ["", paint("bold", "Worst collisions")] : []),
    ...worst.flatMap((group) => [
      `  ${group.prefix}`,
      ...group.objects.map((object) => `    ${candidateText(object, paint)}`),
    ]),
    "",
    `At ${ambiguous.length} digits, ${grouped(ambiguous.objects)} ids are ambiguous today, and ${grouped(ambiguous.commits)} among commits alone.`,
    `core.abbrev=${recommended.length} keeps the chance of any collision under ${recommended.risk} at ${recommended.growth} times today's objects.`,
  ];
}

export const collisions: Command = async (args, context) => {
  const usage = usageOf("collisions");
  const { options, operands } = parseOptions(args, KINDS, usage);
  if (operands.length > 0) throw usageError("collisions takes no arguments", usage);
  const { session, out } = context;
  const { objects, shortIds } = session;
  const format = formatOf(options, usage);
  const { digits } = objects.hash;
  const isLength = (value: number): boolean => Number.isInteger(value) && value >= MIN_PREFIX && value <= digits;
  const [asked, checked] = ["--length", "--check"].map((name) =>
    numberOption(options, name, `a length from ${MIN_PREFIX} to ${digits}`, isLength, usage),
  );
  const growth =
    numberOption(options, "--growth", "a factor of at least 1", (value) => value >= 1 && value < Infinity, usage) ?? 2;
  const risk =
    numberOption(options, "--risk", "a chance between 0 and 1", (value) => value > 0 && value < 1, usage) ?? 0.01;
  const top =
    numberOption(
      options,
      "--top",
      "a whole number up to 1000",
      (value) => Number.isInteger(value) && value <= 1000,
      usage,
    ) ?? 5;

  const [all, commits] = await takeCensus(context, top, checked === undefined);
  const needed = Math.max(
    MIN_PREFIX,
    all.needing.findLastIndex((count) => count > 0),
  );
  if (checked !== undefined) {
    const ambiguous = all.ambiguousAt(checked);
    if (format !== "text") writeRecord(out, format, { length: checked, ambiguous, needed });
    else if (ambiguous > 0)
      out.line(`At ${checked} digits, ${grouped(ambiguous)} ids are ambiguous. All are unique at ${needed}.`);
    else out.line(`At ${checked} digits, all ${grouped(all.count)} ids are unique.`);
    return ambiguous > 0 ? 1 : 0;
  }

  const length = asked ?? shortIds.defaultLength();
  const survey: Survey = {
    objects: all.count,
    commits: commits.count,
    histogram: Array.from({ length: needed + 1 }, (_, need) => ({
      length: need,
      objects: all.needing[need],
      commits: commits.needing[need],
    })).slice(MIN_PREFIX),
    worst: all.worst.map((prefix) => ({
      prefix,
      objects: shortIds.matches(prefix).map((oid) => toCandidate(describe(objects, oid))),
    })),
    ambiguous: { length, objects: all.ambiguousAt(length), commits: commits.ambiguousAt(length) },
    recommended: { length: Math.min(digits, Math.max(needed, lengthForRisk(all.count * growth, risk))), growth, risk },
  };
  if (format === "text") out.line(describeSurvey(survey, painter(1, context.env)).join("\n"));
  else writeRecord(out, format, survey);
  return 0;
};
