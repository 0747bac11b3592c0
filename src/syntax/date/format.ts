import { HOUR, toUtc, type WallTime, weekdayOf } from "./clock.js";
import { MONTHS, WEEKDAYS } from "./words.js";

function inZone(seconds: number, zone: number): WallTime {
  return toUtc(seconds + Math.trunc(zone / 100) * HOUR + (zone % 100) * 60);
}

function pad(value: number, width = 2): string {
  return String(value).padStart(width, "0");
}

/** "Thu, 7 Apr 2005 15:13:13 -0700". `zone` is the offset's digits read as a decimal number, here -700. */
export function formatRfc2822(seconds: number, zone: number): string {
  const time = inZone(seconds, zone);
  const date = `${WEEKDAYS[weekdayOf(time)].slice(0, 3)}, ${time.day} ${MONTHS[time.month].slice(0, 3)} ${time.year}`;
  const offset = (zone < 0 ? "-" : "+") + pad(Math.abs(zone), 4);
  return `${date} ${pad(time.hour)}:${pad(time.minute)}:${pad(time.second)} ${offset}`;
}

/** "2005-04-07". `zone` is as for formatRfc2822. */
export function formatShortDate(seconds: number, zone: number): string {
  const time = inZone(seconds, zone);
  return `${pad(time.year, 4)}-${pad(time.month + 1)}-${pad(time.day)}`;
}
