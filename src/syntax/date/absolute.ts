import { fromLocal, fromUtc, toUtc, type WallTime } from "./clock.js";
import { FIRST_YEAR, isComplete, setTimeOfDay, setYearFirst, takeGroup, UNSET } from "./groups.js";
import { type Scanner, take, takeWord, toInt32 } from "./scanner.js";
import { indexOfName, MONTHS, zoneNamed } from "./words.js";

interface Reading extends Scanner {
  readonly now: number;
  time: WallTime;
  /** Minutes east of UTC. Git cannot tell the offset -0001 from none, so UNSET serves here too. */
  zone: number;
  /** The fields came from a count of seconds, which no zone changes. */
  isUnixTime: boolean;
}

/** The start of the year 2100. */
const END_OF_TIME = 4102444800;
/** The start of the first year that C's calendar cannot hold. */
const END_OF_CALENDAR = 67768036191676800;

/** The instant that a text with a year, a month and a time of day names; undefined for any other text. */
export function parseAbsolute(text: string, now: number): number | undefined {
  const line = text.split("\n", 1)[0];
  const raw = /^@(\d+) [+-](?=.{4}$)[ \t]*[+-]?\d+$/.exec(line);
  if (raw && Number(raw[1]) < 2 ** 64) return Number(raw[1]);

  const time = { year: UNSET, month: UNSET, day: UNSET, hour: UNSET, minute: UNSET, second: UNSET };
  const reading: Reading = { text: line, at: 0, now, time, zone: UNSET, isUnixTime: false };
  while (reading.at < line.length) {
    if (/\d/.test(line[reading.at])) readNumber(reading);
    else if (!readWord(reading) && !readOffset(reading)) reading.at++;
  }
  return instantOf(reading);
}

function instantOf({ time, zone, isUnixTime }: Reading): number | undefined {
  if (!isComplete(time)) return undefined;
  const wall = fromUtc(time);
  if (isUnixTime) return wall;
  const minutes = zone === UNSET ? Math.trunc((wall - fromLocal(time)) / 60) : zone;
  const seconds = wall - minutes * 60;
  // A date without a day can start before 1970. Git holds that as an unsigned number: very late, not early.
  if (wall < 0) return seconds;
  return seconds < 0 || (minutes < 0 && seconds >= END_OF_TIME) ? undefined : seconds;
}

function readWord(reading: Reading): boolean {
  const word = takeWord(reading);
  if (!word) return false;
  const { time } = reading;
  const month = indexOfName(MONTHS, word);
  if (month >= 0) time.month = month;
  else if (word === "am") time.hour %= 12;
  else if (word === "pm") time.hour = (time.hour % 12) + 12;
  else if (/^t\d/.test(word) && reading.text[reading.at - 1] === "T" && time.hour === UNSET) {
    // ISO 8601 lets the time after a T stop at the hour.
    time.minute = time.second = 0;
  } else if (reading.zone === UNSET) reading.zone = zoneNamed(word) ?? UNSET;
  return true;
}

/** Reads +hh, +hhmm or +hh:mm. Other signed numbers are passed over. */
function readOffset(reading: Reading): boolean {
  const written = take(reading, /[+-](?:\d\d:(?:\s*[+-]?\d+)?|\d+)/y);
  const parts = /^.(\d\d)(?:(\d\d)|:(.\d))?$/.exec(written);
  if (parts) {
    const hours = Number(parts[1]);
    const minutes = Number(parts[2] ?? parts[3] ?? 0);
    if (hours < 24 && minutes < 60) reading.zone = (written[0] === "-" ? -1 : 1) * (hours * 60 + minutes);
  }
  return written !== "";
}

function readNumber(reading: Reading): void {
  const { time } = reading;
  const start = reading.at;
  const written = take(reading, /\d+/y);
  const value = Number(written);
  // Eight digits could be YYYYMMDD, so a count of seconds starts at nine.
  if (value >= 1e8 && Object.values(time).every((field) => field === UNSET)) {
    const seconds = value < 2 ** 63 ? value : toInt32(written);
    if (value < END_OF_CALENDAR || value >= 2 ** 64) {
      reading.time = toUtc(seconds);
      reading.isUnixTime = true;
      return;
    }
  }
  reading.at = start;
  if (takeGroup(reading, time, reading.now)) return;
  reading.at += written.length;
  if (!readCompact(reading, written)) placeNumber(reading, value, written.length);
}

/** Reads ISO 8601's forms without separators: YYYYMMDD, hhmmss and, after a T, hhmm and hh. */
function readCompact(reading: Reading, digits: string): boolean {
  const { time } = reading;
  const field = (from: number, to: number): number => Number(digits.slice(from, to));
  const setTime = (): boolean => setTimeOfDay(time, field(0, 2), field(2, 4), field(4, 6));
  if (digits.length === 8) {
    setYearFirst(time, field(0, 4), field(4, 6), field(6, 8));
    return true;
  }
  if (digits.length === 6) {
    if (setTime()) take(reading, /\.\d+/y);
    return true;
  }
  if (time.hour !== UNSET || time.minute !== 0 || time.second !== 0) return false;
  if ((digits.length === 2 || digits.length === 4) && setTime()) return true;
  time.minute = time.second = UNSET;
  return false;
}

/** Gives a number that stands alone to the first empty field it fits. */
function placeNumber(reading: Reading, value: number, width: number): void {
  const { time } = reading;
  if (width === 4) {
    if (value <= 1400 && reading.zone === UNSET) reading.zone = Math.floor(value / 100) * 60 + (value % 100);
    else if (value > 1900 && value < 2100) time.year = value;
  }
  if (width > 2) return;
  const mayBeYear = width === 2 && time.year < FIRST_YEAR;
  if (value >= 1 && value <= 31 && time.day === UNSET) time.day = value;
  else if (mayBeYear && value < 10 && time.day !== UNSET) time.year = 2000 + value;
  else if (mayBeYear && value >= 70) time.year = 1900 + value;
  else if (value >= 1 && value <= 12 && time.month === UNSET) time.month = value - 1;
}
