import { reserve } from "../area";
import { SPACE, ZERO } from "../ascii";
import { findByte } from "../bytes";

/**
 * An ordinary person's line, after its key. Any other is left to the host's `formats/objects/person.ts`, which is the rule.
 *
 *   <name> <<email>> <seconds> <sign><four digits>
 *
 * A walk needs only the time, so the line is read from its end, and the rest only when it is asked for.
 */

const OPEN: u8 = 60;
const CLOSE: u8 = 62;
const PLUS: u8 = 43;
const MINUS: u8 = 45;
/** A double holds any number of so many digits exactly. */
const MOST_TIME_DIGITS: usize = 15;
const ZONE_DIGITS: usize = 4;

@unmanaged
class Person {
  time: u64;
  /** Minutes east of UTC. */
  offset: i32;
  /** Where the line's last `>` is. */
  close: usize;
  timeEnd: usize;
}

/** The line that was parsed last. */
export const person = changetype<Person>(reserve(offsetof<Person>()));

function digitsEnd(start: usize): usize {
  let at = start;
  while ((load<u8>(at) as u32) - ZERO < 10) at++;
  return at;
}

function decimalOf(start: usize, end: usize): u64 {
  let value: u64 = 0;
  for (let at = start; at < end; at++) value = value * 10 + (load<u8>(at) - ZERO);
  return value;
}

/** Sets all but the offset. `end` is at the line's newline. */
export function parseTime(start: usize, end: usize): bool {
  let close = end;
  while (close > start && load<u8>(close) !== CLOSE) close--;
  if (close === start || load<u8>(close + 1) !== SPACE) return false;
  const timeAt = close + 2;
  const timeEnd = digitsEnd(timeAt);
  person.close = close;
  person.timeEnd = timeEnd;
  person.time = decimalOf(timeAt, timeEnd);
  return timeEnd > timeAt && timeEnd - timeAt <= MOST_TIME_DIGITS;
}

/** `for-each-ref` takes the time from after the first `>`, so this is false for a line that has two. */
export function parseSortingTime(start: usize, end: usize): bool {
  return parseTime(start, end) && findByte(start, end, CLOSE) === person.close;
}

/** Sets everything. False unless the line has an email and a zone too. */
export function parsePerson(start: usize, end: usize): bool {
  if (!parseTime(start, end) || findByte(start, person.close, OPEN) >= person.close) return false;
  const sign = load<u8>(person.timeEnd + 1);
  const zoneAt = person.timeEnd + 2;
  if (load<u8>(person.timeEnd) !== SPACE || (sign !== PLUS && sign !== MINUS)) return false;
  if (zoneAt + ZONE_DIGITS !== end || digitsEnd(zoneAt) !== end) return false;
  const zone = decimalOf(zoneAt, end) as i32;
  const minutes = (zone / 100) * 60 + (zone % 100);
  person.offset = sign === PLUS ? minutes : -minutes;
  return true;
}
