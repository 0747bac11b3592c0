import { detached, trimEnd } from "../../text.js";

/**
 * A person's line in a commit or a tag, after its key:
 *
 *   <name> <<email>> <seconds> <zone>
 *
 * The email ends at the first `>`, and the date follows the last. Git's commands agree on a sound line, but each makes
 * something else of an odd date, so there is a function here for each way to read one.
 */

export interface Identity {
  name: string;
  email: string;
  time: number;
  offset: number;
}

export interface Timestamp {
  /** Unsigned and of 64 bits. */
  seconds: bigint;
  /** As written: -700 for `-0700`. */
  zone: number;
}

/** The parts of a date as they are written. One that is absent is empty. */
interface WrittenDate {
  sign: string;
  digits: string;
  zone: string;
}

const DATE = /^[ \t\r]*([+-]?)(\d+)[ \t\r]*([+-]\d+)?/;
const LARGEST_DATE = 2n ** 64n - 1n;
const ZONE_LIMIT = 2 ** 31;

/** The name, the email and where the email's `>` ends. Undefined if the line has no email. */
export function splitPerson(line: string): { name: string; email: string; end: number } | undefined {
  const open = line.indexOf("<");
  const close = open < 0 ? -1 : line.indexOf(">", open);
  if (close < 0) return undefined;
  return { name: trimEnd(line.slice(0, open)), email: line.slice(open + 1, close), end: close + 1 };
}

function dateAtStart(text: string): WrittenDate {
  const [, sign = "", digits = "", zone = ""] = DATE.exec(text) ?? [];
  return { sign, digits, zone };
}

function dateOnLine(line: string): WrittenDate {
  const close = line.lastIndexOf(">");
  return dateAtStart(close < 0 ? "" : line.slice(close + 1));
}

/** Git reads a date as unsigned and of 64 bits, so one before 1970 lies in the far future. Undefined if it is larger. */
function unsignedSeconds({ sign, digits }: WrittenDate): bigint | undefined {
  // Digits without end would take long to convert.
  const size = BigInt(digits.replace(/^0+/, "").slice(0, 21));
  return size > LARGEST_DATE ? undefined : BigInt.asUintN(64, sign === "-" ? -size : size);
}

/** As `git log` shows a person. With no email there is nobody, and a date that has a sign, is too large or has no zone is 0. */
export function parsePerson(line: string): Identity {
  const person = splitPerson(line);
  if (!person) return { name: "", email: "", time: 0, offset: 0 };
  const date = dateOnLine(line);
  const isDated = date.sign === "" && date.zone !== "" && Number(date.digits) < 2 ** 63;
  const zone = isDated && Math.abs(Number(date.zone)) < ZONE_LIMIT ? Number(date.zone) : 0;
  return {
    name: detached(person.name),
    email: detached(person.email),
    time: isDated ? Number(date.digits) : 0,
    offset: Math.trunc(zone / 100) * 60 + (zone % 100) || 0,
  };
}

/** The date by which a walk orders commits, and `describe` tags. It is 0 where git cannot read it either. */
export function orderingDate(line: string): bigint {
  const date = dateOnLine(line);
  return date.sign === "+" ? 0n : (unsignedSeconds(date) ?? LARGEST_DATE);
}

/** The date in the hint for an ambiguous id. Git shows an author's only if it has no sign and has a zone. */
export function hintDate(line: string, role: "author" | "tagger"): Timestamp | undefined {
  const date = dateOnLine(line);
  if (role === "author" ? date.sign !== "" || date.zone === "" : date.digits === "") return undefined;
  const zone = role === "author" ? Number(date.zone) : 0;
  return {
    seconds: unsignedSeconds(date) ?? LARGEST_DATE,
    zone: zone > -ZONE_LIMIT && zone < ZONE_LIMIT - 1 ? zone : 0,
  };
}

/**
 * The date by which `for-each-ref` sorts. It follows the first `> `, which git seeks past the end of the line too, so
 * `rest` runs from the line to the end of the object.
 */
export function sortingDate(rest: string): number | undefined {
  const close = rest.indexOf("> ");
  if (close < 0) return undefined;
  const seconds = unsignedSeconds(dateAtStart(rest.slice(close + 2).replace(/^[\t-\r ]+/, "")));
  return seconds === undefined ? undefined : Number(seconds);
}
