import { distance } from "fastest-levenshtein";
import { KNOWN_OPTIONS } from "./known.js";

/** A known option that holds the key, or that the key holds, counts as twice as near, so that `max` means `maxCount`. */
function nearest(key: string, known: string[]): string {
  const written = key.toLowerCase();
  const costs = known.map((option) => {
    const real = option.toLowerCase();
    const isPart = Math.min(real.length, written.length) > 2 && (real.includes(written) || written.includes(real));
    const share = distance(written, real) / Math.max(real.length, written.length);
    return isPart ? share / 2 : share;
  });
  return known[costs.indexOf(Math.min(...costs))];
}

/** Warns of each key that a call does not know, unless `said` has that call and key. A key with no value asks nothing. */
export function warnOfUnknown(call: string, options: object, said: Set<string>, warn: (message: string) => void): void {
  const known = KNOWN_OPTIONS[call];
  for (const key in options) {
    const inner = `${call}.${key}`;
    if (KNOWN_OPTIONS[inner]) warnOfUnknown(inner, Object(Reflect.get(options, key)), said, warn);
    if (known?.[key] === true || said.has(`${call} ${key}`) || Reflect.get(options, key) === undefined) continue;
    said.add(`${call} ${key}`);
    const advice = known ? `the nearest that it has is '${nearest(key, Object.keys(known))}'` : "it takes no options";
    warn(`${call} has no option '${key}': ${advice}`);
  }
}
