import { area } from "./imports";
import { AREA_BYTES, NUMBERS_AT, RESERVED_AT } from "./layout";

/** All threads share one memory, so what would be a static array lies in the thread's own area. */

const ALIGNMENT: usize = 64;

let reserved: usize = RESERVED_AT;

/** For the top level of a file. The memory is zeroed, and costs nothing until it is touched. */
export function reserve(bytes: usize): usize {
  const start = (reserved + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
  reserved = start + bytes;
  if (reserved > (AREA_BYTES as usize)) unreachable();
  return area + start;
}

export function give(place: i32, value: f64): void {
  store<f64>(area + place * 8, value, NUMBERS_AT);
}

export function given(place: i32): f64 {
  return load<f64>(area + place * 8, NUMBERS_AT);
}

const SINK = reserve(4);

/** Takes bytes that were read only to bring them into the processor's cache, so that the reads are not optimised away. */
export function keepAlive(value: u32): void {
  store<u32>(SINK, value);
}

/** Reads the byte at each of some addresses, and the one `beyond` it. Only in so short a loop do many cache misses overlap. */
export function touchAll(addresses: usize, count: u32, beyond: usize): void {
  let sum: u32 = 0;
  for (let at = addresses, end = addresses + count * 4; at < end; at += 4)
    sum ^= load<u8>(load<u32>(at)) ^ load<u8>(load<u32>(at) + beyond);
  keepAlive(sum);
}
