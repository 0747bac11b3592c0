import { nativeIfLoaded } from "../native.js";
import { checkRoomFor } from "./address-space.js";
import { askForHugePages, canAdvise } from "./pages.js";

const HUGE_PAGE = 2 ** 21;
const LEAST_FOR_A_HUGE_PAGE = 2 ** 18;

interface ArrayKind<T> {
  new (memory: ArrayBufferLike, at: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/** A zeroed array of which most will be touched. It may start anywhere in its buffer. */
export function denseArray<T>(Kind: ArrayKind<T>, length: number): T {
  const bytes = length * Kind.BYTES_PER_ELEMENT;
  checkRoomFor(bytes, "what this call needs");
  if (bytes < LEAST_FOR_A_HUGE_PAGE || !canAdvise()) return new Kind(new ArrayBuffer(bytes), 0, length);
  const room = Math.ceil(bytes / HUGE_PAGE) * HUGE_PAGE;
  const memory = new ArrayBuffer(room + HUGE_PAGE);
  const address = nativeIfLoaded()?.addressOf(new Uint8Array(memory)) ?? 0;
  const start = Math.ceil(address / HUGE_PAGE) * HUGE_PAGE;
  askForHugePages(start, room);
  return new Kind(memory, start - address, length);
}

/** A typed array of `length` elements that starts with those of `array`. */
export function grown<T extends Int32Array | Uint8Array | Uint16Array | Float64Array>(array: T, length: number): T {
  const larger = denseArray(array.constructor as unknown as ArrayKind<T>, length);
  larger.set(array);
  return larger;
}
