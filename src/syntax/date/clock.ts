import { RealDate } from "../../platform/time.js";
import { ruleAt } from "./zone-rule.js";

/** A reading of a calendar and a clock. `month` counts from 0; a field past its range carries into the next. */
export interface WallTime {
  year: number;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
}

export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;

// The calendar repeats every 400 years, weekdays included, which brings any year within the range of Date.
const CYCLE_YEARS = 400;
const CYCLE = 146097 * DAY;

/** The Unix time at which a clock in UTC shows `time`. */
export function fromUtc(time: WallTime): number {
  const years = Math.floor(time.month / 12);
  const cycles = Math.floor((time.year + years - 2000) / CYCLE_YEARS);
  const monthStart = RealDate.UTC(time.year + years - cycles * CYCLE_YEARS, time.month - years * 12) / 1000;
  return cycles * CYCLE + monthStart + (time.day - 1) * DAY + time.hour * HOUR + time.minute * 60 + time.second;
}

/** What a clock in UTC shows at a Unix time. */
export function toUtc(seconds: number): WallTime {
  const date = new RealDate((seconds % CYCLE) * 1000);
  return {
    year: date.getUTCFullYear() + Math.trunc(seconds / CYCLE) * CYCLE_YEARS,
    month: date.getUTCMonth(),
    day: date.getUTCDate(),
    hour: date.getUTCHours(),
    minute: date.getUTCMinutes(),
    second: date.getUTCSeconds(),
  };
}

/** The day of the week, with Sunday as 0. */
export function weekdayOf(time: WallTime): number {
  return new RealDate((fromUtc(time) % WEEK) * 1000).getUTCDay();
}

/** A time that Date can hold, and at which every zone keeps the same rules. */
function withinRange(seconds: number): number {
  return Math.abs(seconds) < 2 * CYCLE ? seconds : (seconds % CYCLE) + Math.sign(seconds) * CYCLE;
}

/** How many seconds the process's zone is ahead of UTC at a Unix time. */
function offsetAt(seconds: number): number {
  const ruled = ruleAt(process.env.TZ ?? "", withinRange(seconds));
  if (ruled) return ruled.offset;
  const date = new RealDate(withinRange(seconds) * 1000);
  // getTimezoneOffset drops the odd seconds of a local mean time.
  const oddSeconds = (date.getSeconds() - date.getUTCSeconds() + 60) % 60;
  const whole = -Math.trunc(date.getTimezoneOffset()) * 60;
  return whole + (whole < 0 && oddSeconds > 0 ? oddSeconds - 60 : oddSeconds);
}

/** What a local clock shows at a Unix time. */
export function toLocal(seconds: number): WallTime {
  return toUtc(seconds + offsetAt(seconds));
}

/**
 * Date has no flag for summer time, so it is told by its shape: an offset that is lower both before and after.
 * That misreads a zone whose flag follows no such shape, such as Morocco's.
 */
export function isSummerTime(seconds: number): boolean {
  const ruled = ruleAt(process.env.TZ ?? "", withinRange(seconds));
  if (ruled) return ruled.isSummer;
  const offset = offsetAt(seconds);
  const dropsTowards = (direction: number): boolean => {
    for (let step = 1; step <= 11; step++) if (offsetAt(seconds + direction * step * 4 * WEEK) < offset) return true;
    return false;
  };
  return dropsTowards(-1) && dropsTowards(1);
}

/** The Unix time at which a local clock shows `time`. A skipped or repeated hour is settled as glibc settles it. */
export function fromLocal(time: WallTime): number {
  const wall = fromUtc(time);
  const first = wall - offsetAt(wall - offsetAt(wall));
  return Math.max(first, wall - offsetAt(first));
}

/** How far glibc looks for a season of the kind that it was told to assume. */
const SEASON_SEARCH = 380 * WEEK;

/** The Unix time at which a local clock that is kept on summer time, or off it, all year shows `time`. */
export function fromLocalInSeason(time: WallTime, summer: boolean): number {
  const actual = fromLocal(time);
  if (isSummerTime(actual) === summer) return fromUtc(time) - offsetAt(actual);
  for (let distance = WEEK; distance < SEASON_SEARCH; distance += WEEK) {
    for (const near of [actual - distance, actual + distance]) {
      if (isSummerTime(near) === summer) return fromUtc(time) - offsetAt(near);
    }
  }
  return actual + (summer ? -HOUR : HOUR);
}
