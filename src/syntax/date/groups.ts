import { DAY, fromUtc, toUtc, type WallTime } from "./clock.js";
import { peek, type Scanner, take, toInt32 } from "./scanner.js";

/** A field that the text has not given. */
export const UNSET = -1;
/** Git takes any year before this one for UNSET. */
export const FIRST_YEAR = 1900;

export function isSupportedYear(year: number): boolean {
  return year >= 1970 && year <= 2099;
}

/** Whether the fields fix an instant. Git does not ask for the day: without one, it counts back from the 1st. */
export function isComplete(time: WallTime): boolean {
  return isSupportedYear(time.year) && Math.min(time.month, time.hour, time.minute, time.second) >= 0;
}

/** Sets the time of day if it is one. 24:00 and a leap second are. */
export function setTimeOfDay(time: WallTime, hour: number, minute: number, second: number): boolean {
  if (hour > 24 || minute > 59 || second > 60) return false;
  Object.assign(time, { hour, minute, second });
  return true;
}

function fullYear(written: number): number | undefined {
  if (isSupportedYear(written)) return written;
  if (written > 70 && written < 100) return 1900 + written;
  return written < 38 ? 2000 + written : undefined;
}

function isMonthAndDay(month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

/** Sets a date written with its year first. The month and day stay even when the year is refused. */
export function setYearFirst(time: WallTime, written: number, month: number, day: number): boolean {
  if (!isMonthAndDay(month, day)) return false;
  time.month = month - 1;
  time.day = day;
  const year = written === UNSET ? undefined : fullYear(written);
  time.year = year ?? time.year;
  return year !== undefined;
}

/** Sets a date written with its year last or left out. A reading over ten days ahead is taken for the wrong one. */
function setYearLast(time: WallTime, month: number, day: number, written: number, now: number): boolean {
  const year = written === UNSET ? toUtc(now).year : fullYear(written);
  if (year === undefined || !isMonthAndDay(month, day)) return false;
  const reading = { ...time, year, month: month - 1, day };
  if (isComplete(reading) && fromUtc(reading) > now + 10 * DAY) return false;
  Object.assign(time, reading, written === UNSET && { year: time.year });
  return true;
}

function setDate(time: WallTime, separator: string, parts: (string | undefined)[], now: number): boolean {
  // Only the first number is unsigned, so the others overflow a bit sooner.
  const [a, b, c] = parts.map((part, i) => (!part || (i > 0 && Number(part) >= 2 ** 63) ? UNSET : toInt32(part)));
  if (Number(parts[0]) > 70 && (setYearFirst(time, a, b, c) || setYearFirst(time, a, c, b))) return true;
  // Dots are the European habit, with the day first.
  const [month, day] = separator === "." ? [b, a] : [a, b];
  return setYearLast(time, month, day, c, now) || setYearLast(time, day, month, c, now);
}

/** Reads two or three joined numbers (22:13:13, 2005-04-07, 4/7) into `time`, and moves only if they make sense. */
export function takeGroup(scanner: Scanner, time: WallTime, now: number): boolean {
  const group = peek(scanner, /(\d+)([-:./])(\d+)(?:\2(\d+))?/y);
  if (!group) return false;
  const [whole, first, separator, second, third] = group;
  const isTime = separator === ":";
  const accepted = isTime
    ? setTimeOfDay(time, Number(first), Number(second), Number(third ?? 0))
    : setDate(time, separator, [first, second, third], now);
  if (!accepted) return false;
  scanner.at += whole.length;
  // Until the date is known, what looks like a fraction may be part of it, as in "12:34:56.7.days.ago".
  if (isTime && time.year !== UNSET && time.month !== UNSET && time.day !== UNSET) take(scanner, /\.\d+/y);
  return true;
}
