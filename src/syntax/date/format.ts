import { DAY, HOUR, toUtc, type WallTime, weekdayOf } from "./clock.js";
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

/** The first moment whose year, counted from 1900, does not fit 32 bits. */
const END_OF_CALENDAR = 67768036191676800n;

/**
 * "2005-04-07", or the epoch for a moment beyond the calendar. `zone` is as for formatRfc2822. Git dies where a zone
 * moves the moment below 0 or past 2^63, and on a tag dated so. Here one odd object does not end a whole batch.
 */
export function formatShortDate(seconds: number | bigint, zone: number): string {
  // Git holds a zone's seconds, and the year, in 32 bits.
  const local = BigInt(seconds) + BigInt((Math.trunc(zone / 100) * HOUR + (zone % 100) * 60) | 0);
  // Whole days stay exact as a number.
  const time = toUtc(local >= END_OF_CALENDAR ? 0 : Number(local > 0n ? local - (local % BigInt(DAY)) : local));
  return `${pad(time.year | 0, 4)}-${pad(time.month + 1)}-${pad(time.day)}`;
}
