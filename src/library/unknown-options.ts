import { distance } from "fastest-levenshtein";

/** A known option is suggested only if less than this share of its letters differs from what was written. */
const NEAR = 0.4;

/** A known option that holds the key, or that the key holds, counts as twice as near, so that `max` means `maxCount`. */
function nearest(key: string, known: string[]): string | undefined {
  const written = key.toLowerCase();
  const costs = known.map((option) => {
    const real = option.toLowerCase();
    const isPart = Math.min(real.length, written.length) > 2 && (real.includes(written) || written.includes(real));
    const share = distance(written, real) / Math.max(real.length, written.length);
    return isPart ? share / 2 : share;
  });
  const least = Math.min(...costs);
  return least < NEAR ? known[costs.indexOf(least)] : undefined;
}

/** The warning for a key that a call does not know. */
export function unknownOption(call: string, key: string, known: string[]): string {
  const near = nearest(key, known);
  const advice = known.length === 0 ? ": it takes no options" : near ? `: the nearest that it has is '${near}'` : "";
  return `${call} has no option '${key}'${advice}`;
}
