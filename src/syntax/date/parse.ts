import { parseAbsolute } from "./absolute.js";
import { parseRelative } from "./relative.js";

/**
 * The Unix time that git reads in `main@{<text>}` and `--since=<text>`, given the Unix time `now` and the process's
 * zone. Where no word of the text means anything, `understood` is false: git refuses such a revision name, but
 * `--since` still uses the value.
 *
 * Git's times are unsigned, so one before 1970 comes back close to 2^64, rounded to a double.
 */
export function parseDate(text: string, now: number): { seconds: number; understood: boolean } {
  const absolute = parseAbsolute(text, now);
  const { seconds, understood } =
    absolute === undefined ? parseRelative(text, now) : { seconds: absolute, understood: true };
  return { seconds: seconds < 0 ? 2 ** 64 + seconds : seconds, understood };
}
