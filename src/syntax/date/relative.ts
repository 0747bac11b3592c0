import { DAY, fromLocalInSeason, HOUR, isSummerTime, toLocal, type WallTime, WEEK, weekdayOf } from "./clock.js";
import { FIRST_YEAR, isSupportedYear, takeGroup, UNSET } from "./groups.js";
import { type Scanner, take, takeWord, toInt32 } from "./scanner.js";
import { indexOfName, MONTHS, WEEKDAYS } from "./words.js";

/** Each word edits `time` in turn. It starts with the present time of day and no date. */
interface Reading extends Scanner {
  readonly now: number;
  readonly today: WallTime;
  /** A day below UNSET is that many days before today: see DAY_BEFORE. */
  time: WallTime;
  /** The instant last settled on. Its weekday and its season hold until the next, whatever the fields say. */
  anchor: number;
  /** A number waiting for the word that says what it counts; 0 for none. */
  count: number;
}

/** The day is still open, but is yesterday if nothing gives it. */
const DAY_BEFORE = UNSET - 1;

const COUNTS: readonly string[] = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
const UNIT_SECONDS: Readonly<Record<string, number>> = { second: 1, minute: 60, hour: HOUR, day: DAY, week: WEEK };

/** Makes what it can of any text, taking from `now` whatever the text leaves out. */
export function parseRelative(text: string, now: number): { seconds: number; understood: boolean } {
  const today = toLocal(now);
  const time = { ...today, year: UNSET, month: UNSET, day: UNSET };
  const reading: Reading = { text, at: 0, now, today, time, anchor: now, count: 0 };
  let understood = false;
  while (reading.at < text.length) {
    const word = takeWord(reading);
    if (word) {
      if (readKeyword(reading, word) || readCounted(reading, word)) understood = true;
    } else if (/\d/.test(text[reading.at])) {
      readNumber(reading);
      understood = true;
    } else reading.at++;
  }
  placeCount(reading);
  settle(reading);
  return { seconds: reading.anchor, understood };
}

/** Fills the open fields from today, then goes `back` seconds into the past. */
function settle(reading: Reading, back = 0): void {
  const { time, today } = reading;
  const shift = back === 0 && time.day < UNSET ? Math.imul(UNSET - time.day, DAY) : back;
  if (time.day < 0) time.day = today.day;
  if (time.month < 0) time.month = today.month;
  if (time.year < FIRST_YEAR) time.year = time.month > today.month ? today.year - 1 : today.year;
  moveTo(reading, fromLocalInSeason(time, isSummerTime(reading.anchor)) - shift);
}

function moveTo(reading: Reading, seconds: number): void {
  reading.anchor = seconds;
  reading.time = toLocal(seconds);
}

function takeCount(reading: Reading): number {
  const { count } = reading;
  reading.count = 0;
  return count;
}

/** A number that counted nothing is the first open part of the date that it fits. */
function placeCount(reading: Reading): void {
  const { time } = reading;
  const count = takeCount(reading);
  if (count === 0) return;
  if (time.day < 0 && count <= 31) time.day = count;
  else if (time.month < 0 && count <= 12) time.month = count - 1;
  else if (time.year < FIRST_YEAR) {
    if (isSupportedYear(count)) time.year = count;
    else if (count >= 70 && count < 100) time.year = 1900 + count;
    else if (count < 38) time.year = 2000 + count;
  }
}

function readNumber(reading: Reading): void {
  placeCount(reading);
  if (takeGroup(reading, reading.time, reading.now)) return;
  const digits = take(reading, /\d+/y);
  // "Dec 02" is a day, but longer zero-padded numbers are offsets and fractions.
  if (digits[0] !== "0" || digits.length <= 2) reading.count = toInt32(digits);
}

function setHour(time: WallTime, hour: number): void {
  Object.assign(time, { hour, minute: 0, second: 0 });
}

/** With no day given, "noon" is the latest noon that has passed. */
function readNamedHour(reading: Reading, hour: number): void {
  placeCount(reading);
  const { time } = reading;
  if (time.day < 0 && time.hour < hour) time.day = DAY_BEFORE;
  setHour(time, hour);
}

function readHalfOfDay(reading: Reading, start: number): void {
  const { time } = reading;
  const hour = takeCount(reading);
  if (hour !== 0) setHour(time, hour);
  time.hour = (time.hour % 12) + start;
}

/** "today" is the start of the day, unless the text has already given a time. */
function readToday(reading: Reading): void {
  const { time, today } = reading;
  if (time.hour === today.hour && time.minute === today.minute && time.second === today.second) setHour(time, 0);
  time.day = UNSET;
  settle(reading);
}

/** Reads a word that means something by itself. */
function readKeyword(reading: Reading, word: string): boolean {
  switch (word) {
    case "midnight":
    case "noon":
    case "tea":
      readNamedHour(reading, { midnight: 0, noon: 12, tea: 17 }[word]);
      return true;
    case "am":
    case "pm":
      readHalfOfDay(reading, word === "am" ? 0 : 12);
      return true;
    case "now":
      settle(reading);
      break;
    case "today":
      readToday(reading);
      break;
    case "yesterday":
      reading.time.day = UNSET;
      settle(reading, DAY);
      break;
    case "never":
      moveTo(reading, 0);
      break;
    default: {
      const month = indexOfName(MONTHS, word);
      if (month >= 0) reading.time.month = month;
      return month >= 0;
    }
  }
  reading.count = 0;
  return true;
}

/** Reads a count in words or, when a count is waiting, the thing that it counts. */
function readCounted(reading: Reading, word: string): boolean {
  if (reading.count === 0) {
    reading.count = word === "last" ? 1 : COUNTS.indexOf(word) + 1;
    return reading.count !== 0;
  }
  const unit = word.endsWith("s") ? word.slice(0, -1) : word;
  const weekday = indexOfName(WEEKDAYS, word);
  // Spans wrap at 32 bits, as git's do: "100 years" is a long time ago, but "36500 days" is not.
  if (Object.hasOwn(UNIT_SECONDS, unit)) settle(reading, Math.imul(takeCount(reading), UNIT_SECONDS[unit]));
  else if (weekday >= 0) {
    const latest = (weekdayOf(toLocal(reading.anchor)) - weekday + 7) % 7 || 7;
    settle(reading, Math.imul(latest + 7 * (takeCount(reading) - 1), DAY));
  } else if (unit === "month") {
    settle(reading);
    const month = (reading.time.month - takeCount(reading)) | 0;
    const years = Math.min(0, Math.floor(month / 12));
    reading.time.year += years;
    reading.time.month = month - 12 * years;
  } else if (unit === "year") {
    settle(reading);
    reading.time.year -= takeCount(reading);
  } else return false;
  return true;
}
