import { MissingError } from "../errors.js";
import { isNullId } from "../formats/ids/oid.js";
import type { ReflogEntry } from "../formats/refs/ref.js";
import { withoutPrefix } from "../refs/names.js";
import { currentTime } from "../setup/environment.js";
import { formatRfc2822 } from "../syntax/date/format.js";
import { parseDate } from "../syntax/date/parse.js";
import type { ByteString } from "../text.js";
import type { Stores } from "./stores.js";

/** Git takes a number this large for seconds since 1970, and a smaller one for a count. */
const LEAST_TIMESTAMP = 100_000_000;

/** A log is too short, and the caller asked for silence. Git then exits 128 with no message. */
export class QuietReflogError extends MissingError {}

interface ReflogQuery {
  /** As the user wrote it, which is empty in `@{1}`. */
  written: ByteString;
  /** The ref whose log is read, and its value now. */
  ref: ByteString;
  current: string;
  selector: ByteString;
  isQuiet: boolean;
}

function parseSelector(stores: Stores, selector: ByteString): { count: number; time: number } | undefined {
  const number = /^\d+$/.test(selector) ? Number(selector) : undefined;
  if (number !== undefined) return number < LEAST_TIMESTAMP ? { count: number, time: 0 } : { count: -1, time: number };
  const { seconds, understood } = parseDate(selector, currentTime(stores.env));
  return understood ? { count: -1, time: seconds } : undefined;
}

/** The value of `<ref>@{<n>}` or `<ref>@{<date>}`. Undefined if the selector is neither. */
export function readReflog(
  stores: Stores,
  { written, ref, current, selector, isQuiet }: ReflogQuery,
): string | undefined {
  const wanted = parseSelector(stores, selector);
  if (!wanted) return undefined;
  const { count, time } = wanted;
  const dateOf = (entry: ReflogEntry): string => formatRfc2822(entry.seconds, entry.zone);
  const tooShort = (message: ByteString): MissingError =>
    new (isQuiet ? QuietReflogError : MissingError)(`${written}@{${selector}}`, message);

  let newer: ReflogEntry | undefined;
  let passed = 0;
  for (const entry of stores.refs.log(ref)) {
    if (entry.seconds > time && passed !== count) {
      newer = entry;
      passed++;
    } else if (newer && !isNullId(newer.before)) {
      if (newer.before !== entry.after) stores.report?.("warning", `log for ref ${ref} has gap after ${dateOf(entry)}`);
      return entry.after;
    } else {
      if (entry.seconds === time) return entry.after;
      // Past the newest entry, the ref itself knows better than its log.
      if (entry.after !== current)
        stores.report?.("warning", `log for ref ${ref} unexpectedly ended on ${dateOf(entry)}`);
      return current;
    }
  }

  if (!newer) {
    if (count === 0) return current;
    throw tooShort(`log for ${ref} is empty`);
  }
  const shown = written || (withoutPrefix(ref, "refs/heads/") ?? "HEAD");
  if (time === 0) {
    if (count === passed && !isNullId(newer.before)) return newer.before;
    throw tooShort(`log for '${shown}' only has ${passed} entries`);
  }
  if (!isQuiet) stores.report?.("warning", `log for '${shown}' only goes back to ${dateOf(newer)}`);
  return isNullId(newer.before) ? newer.after : newer.before;
}
