import { parseAbsolute } from "./absolute.js";
import { parseRelative } from "./relative.js";

function signedDate(text: string, now: number): { seconds: number; understood: boolean } {
  const absolute = parseAbsolute(text, now);
  return absolute === undefined ? parseRelative(text, now) : { seconds: absolute, understood: true };
}

/**
 * The Unix time that git reads in `main@{<text>}` and `--since=<text>`, given the Unix time `now` and the process's
 * zone. Where no word of the text means anything, `understood` is false: git refuses such a revision name, but
 * `--since` still uses the value.
 *
 * Git's times are unsigned, so one before 1970 comes back close to 2^64, rounded to a double.
 */
export function parseDate(text: string, now: number): { seconds: number; understood: boolean } {
  const { seconds, understood } = signedDate(text, now);
  return { seconds: seconds < 0 ? 2 ** 64 + seconds : seconds, understood };
}

/** The seconds of `parseDate` with no rounding, for printing. */
export function parseDateExactly(text: string, now: number): bigint {
  return BigInt.asUintN(64, BigInt(signedDate(text, now).seconds));
}
