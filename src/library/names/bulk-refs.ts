import type { Pacer } from "../../batch/schedule/pacer.js";
import type { RefStore } from "../../refs/store.js";
import { fromText, toText } from "../../text.js";
import type { ListedName } from "../arguments.js";

/** The search for refs ends once it has met so many other names, and so many more for each ref. */
const OTHERS_AT_FIRST = 64;
const OTHERS_FOR_A_REF = 4;
const NAMES_BETWEEN_PAUSES = 256;

interface FoundRef {
  status: "found";
  oid: string;
  ref: string;
}

/** Looks up the names that are nothing more than a ref, which takes no object, and leaves the others to `lookUp`. */
export async function refsFirst<T>(
  refs: RefStore,
  names: ListedName[],
  pacer: Pacer,
  lookUp: (others: ListedName[]) => Promise<T[]>,
): Promise<(T | FoundRef)[]> {
  const results: (T | FoundRef | undefined)[] = [];
  const others: ListedName[] = [];
  const isWorthIt = (): boolean =>
    others.length < OTHERS_AT_FIRST + OTHERS_FOR_A_REF * (results.length - others.length);
  pacer.check();
  if (pacer.isDue) await pacer.pause();
  while (results.length < names.length && isWorthIt()) {
    const name = names[results.length];
    const ref = typeof name === "string" ? refs.soleMatch(fromText(name), names.length) : undefined;
    if (!ref) others.push(name);
    results.push(ref && { status: "found", oid: ref.oid, ref: toText(ref.name) });
    if (results.length % NAMES_BETWEEN_PAUSES === 0 && pacer.isDue) await pacer.pause();
  }
  if (others.length === results.length) return lookUp(names);
  const answers = await lookUp(others.concat(names.slice(results.length)));
  let next = 0;
  return names.map((_, index) => results[index] ?? answers[next++]);
}
