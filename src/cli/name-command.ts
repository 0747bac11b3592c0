import type { Chunk } from "../batch/names/chunk.js";
import type { RowWriter } from "../batch/names/row-writer.js";
import { answerAt, type BulkQuery } from "../library/names/bulk.js";
import { orFailure } from "../library/names/single.js";
import type { Within } from "../library/names/within.js";
import type { Result } from "../library/results.js";
import { standardInput } from "../platform/stdio.js";
import { HINTS, hintNamed } from "../setup/settings.js";
import { formatShortDate } from "../syntax/date/format.js";
import { type ByteString, fromText, toText } from "../text.js";
import type { Candidate, Hint } from "../types.js";
import type { Context } from "./context.js";
import { nameListFeed } from "./input/name-list.js";
import { has, lastValue, type Option, type OptionKind } from "./input/options.js";
import { type Paint, painter } from "./output/colour.js";
import { printable, printError, usageError } from "./output/messages.js";
import { formatOf, writeRecord } from "./output/records.js";

/** What `resolve`, `abbrev` and `points-at` have in common: names in, and one record for each out. */

export const NAME_OPTIONS: Record<string, OptionKind> = { "--stdin": "flag", "--format": "value" };

interface NameCommand<T> {
  query: BulkQuery<T>;
  /** The lines of text for a name that was found. */
  text(found: T): ByteString[];
  /** The fast form of `text`, if it has one. */
  writer?: RowWriter | undefined;
  /** The range that is asked first. */
  scope?: Within<T> | undefined;
}

export function hintOption(options: Option[], name: string, usage: string): Hint | undefined {
  const text = lastValue(options, name);
  const hint = hintNamed(text);
  if (text !== undefined && !hint) throw usageError(`${name} takes one of ${HINTS.join(", ")}, not '${text}'`, usage);
  return hint;
}

/** The values of `--within`, which together are one range. */
export function withinOption(options: Option[]): ByteString[] | undefined {
  const range = options.flatMap(({ name, value = "" }) => (name === "--within" ? value : []));
  return range.length > 0 ? range : undefined;
}

export function candidateText({ oid, type, date, subject }: Candidate, paint: Paint): ByteString {
  const details = [date === undefined ? "" : formatShortDate(date, 0), printable(fromText(subject ?? ""))];
  return [paint("yellow", oid), type, ...details.filter(Boolean)].join(" ");
}

function explanation(
  name: ByteString,
  result: Exclude<Result<unknown>, { status: "found" }>,
  paint: Paint,
): ByteString {
  const label = `${paint("red", "error:")} `;
  if (result.status === "ambiguous") {
    const lines = result.candidates.map((candidate) => `  ${candidateText(candidate, paint)}\n`);
    return `${label}short object ID ${result.prefix} is ambiguous. The candidates are:\n${lines.join("")}`;
  }
  const reason = result.status === "error" ? result.error.message : result.reason;
  return reason === undefined
    ? ""
    : `${label}${printable(name)}: ${reason
        .split("\n")
        .map((line) => printable(fromText(line)))
        .join(" ")}\n`;
}

/** Exits 1 if any name was not found. Every name is answered either way. */
export async function answerNames<T>(
  command: NameCommand<T>,
  options: Option[],
  operands: ByteString[],
  usage: string,
  context: Context,
): Promise<number> {
  const { out, env } = context;
  const { query, scope } = command;
  const writer = scope ? undefined : command.writer;
  const format = formatOf(options, usage);
  const readsStdin = has(options, "--stdin");
  if (operands.length === 0 && !readsStdin) throw usageError("name an object, or pass --stdin", usage);
  let paint: Paint | undefined;
  let status = 0;

  const write = (name: ByteString, result: Result<T>): void => {
    if (result.status !== "found") status = 1;
    if (format !== "text") {
      const error =
        result.status === "error" ? { error: { code: result.error.code, message: result.error.message } } : undefined;
      writeRecord(out, format, { input: toText(name), ...result, ...error });
    } else if (result.status === "found") for (const line of command.text(result)) out.line(line);
    else {
      paint ??= painter(2, env);
      out.line(`${printable(name)} ${result.status}`);
      const why = explanation(name, result, paint);
      if (why === "") return;
      out.flush();
      printError(why);
    }
  };
  scope?.gatherNow();
  const alone = (name: ByteString): Result<T> => orFailure(() => query.fromName(name));
  const answer = (name: ByteString, usual: (name: ByteString) => Result<T>): void =>
    write(
      name,
      scope ? orFailure(() => scope.answer(name, (asked) => (asked === name ? usual : alone)(asked))) : usual(name),
    );
  const writeChunk = (chunk: Chunk): void => {
    for (let index = 0; ; index++) {
      if (writer && format === "text") index = writer.write(chunk, index, out);
      if (index >= chunk.count) return;
      answer(chunk.nameAt(index), (name) => answerAt(query, chunk, index, () => name));
    }
  };

  for (const name of operands) answer(name, alone);
  if (!readsStdin) return status;
  out.flush();
  const feed = nameListFeed(standardInput());
  await context.engine.run(query.job, feed, (chunk) => {
    writeChunk(chunk);
    if (!feed.isReady()) out.flush();
  });
  return status;
}
