import { RealDate } from "../../platform/time.js";

/**
 * A `TZ` that spells out its zone as POSIX allows, such as `CET-1CEST,M3.5.0,M10.5.0/3`. Node knows only zones' names.
 *
 *   <name><offset> [<name>[<offset>] [,<day>[/<time>],<day>[/<time>]]]
 *
 * An offset counts westwards. A day is `M<month>.<week>.<weekday>`, where week 5 is the last, or `J<n>` from 1 with no
 * leap day, or `<n>` from 0.
 */

const NAME = "(?:[A-Za-z]{3,}|<[A-Za-z0-9+-]{3,}>)";
const TIME = "[+-]?\\d+(?::\\d+){0,2}";
const CHANGE = `,(M\\d+\\.\\d\\.\\d|J?\\d+)(?:/(${TIME}))?`;
const RULE = new RegExp(`^:?${NAME}(${TIME})(?:(${NAME})(${TIME})?(?:${CHANGE}${CHANGE})?)?$`);
/** These have the form of a rule, but are the names of zones that have a history. */
const NAMED_ZONES = /^:?(EST5EDT|CST6CDT|MST7MDT|PST8PDT)$/;

function secondsIn(time: string): number {
  const [hours, minutes = 0, seconds = 0] = time.replace(/^[+-]/, "").split(":").map(Number);
  return (time.startsWith("-") ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
}

/** The Unix time at which a day of a rule begins in UTC. */
function startOfDay(day: string, year: number): number {
  const at = (month: number, date: number): number => RealDate.UTC(year, month, date) / 1000;
  if (day.startsWith("J")) {
    const number = Number(day.slice(1));
    return number < 60 ? at(0, number) : at(2, number - 59);
  }
  if (!day.startsWith("M")) return at(0, Number(day) + 1);
  const [month, week, weekday] = day.slice(1).split(".").map(Number);
  const first = 1 + ((weekday - new RealDate(at(month - 1, 1) * 1000).getUTCDay() + 7) % 7);
  const date = first + (week - 1) * 7;
  return at(month - 1, at(month - 1, date) < at(month, 1) ? date : date - 7);
}

/** How many seconds the zone is ahead of UTC at a Unix time, and whether that is summer time. Undefined unless `zone` is a rule. */
export function ruleAt(zone: string, seconds: number): { offset: number; isSummer: boolean } | undefined {
  const match = NAMED_ZONES.test(zone) ? null : RULE.exec(zone);
  if (!match) return undefined;
  // Without days, those of the United States count.
  const [, west, summerName, summerWest, firstDay = "M3.2.0", firstTime = "2", lastDay = "M11.1.0", lastTime = "2"] =
    match;
  const winter = 0 - secondsIn(west);
  if (summerName === undefined) return { offset: winter, isSummer: false };
  const summer = summerWest === undefined ? winter + 3600 : 0 - secondsIn(summerWest);
  // As in glibc, the clocks never change before 1970.
  const year = Math.max(1970, new RealDate(seconds * 1000).getUTCFullYear());
  const start = startOfDay(firstDay, year) + secondsIn(firstTime) - winter;
  const end = startOfDay(lastDay, year) + secondsIn(lastTime) - summer;
  const isSummer = start > end ? seconds < end || seconds >= start : seconds >= start && seconds < end;
  return { offset: isSummer ? summer : winter, isSummer };
}
