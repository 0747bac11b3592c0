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

/** The message for a key that a call does not know. `owner` is the option whose value has the key, if any. */
export function unknownOption(key: string, known: string[], owner: string | undefined): string {
  const near = nearest(key, known);
  const advice = known.length === 0 ? ": this call takes none" : near ? `: the nearest is '${near}'` : "";
  return `${owner ? `${owner} has` : "there is"} no option '${key}'${advice}`;
}
