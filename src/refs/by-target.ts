import { expected } from "../errors.js";
import type { Replacements } from "../objects/replacements.js";
import type { Ref } from "./list.js";

/** What the index needs of the objects. */
interface Peeler {
  peel(oid: string): { oid: string } | undefined;
  replaceRefs(): Replacements;
}

/** Positions in one list of refs. */
interface Index {
  /** Each ref is here under its own value, and under what lies beneath its tags. */
  byTarget: Map<string, number[]>;
  /** Those that lead to an absent or damaged object, which may yet arrive or be mended. */
  unsure: number[];
  /** The stamp of the replacements that it was made with. */
  replacements: object;
}

/** Null for a list that has been asked about once, which does not repay an index. */
const indexes = new WeakMap<Ref[], Index | null>();

function bottomOf(objects: Peeler, { oid, peeled }: Ref): string | undefined {
  try {
    return peeled ?? objects.peel(oid)?.oid;
  } catch (error) {
    expected(error);
    return undefined;
  }
}

function indexOf(objects: Peeler, refs: Ref[], replacements: object): Index {
  const index: Index = { byTarget: new Map(), unsure: [], replacements };
  const add = (target: string, position: number): void => {
    const known = index.byTarget.get(target);
    if (known) known.push(position);
    else index.byTarget.set(target, [position]);
  };
  refs.forEach((ref, position) => {
    const bottom = bottomOf(objects, ref);
    add(ref.oid, position);
    if (bottom === undefined) index.unsure.push(position);
    else if (bottom !== ref.oid) add(bottom, position);
  });
  indexes.set(refs, index);
  return index;
}

/** At least the refs whose value, or the object beneath whose tags, is one of `targets`. They keep their order. */
export function mayLeadTo(objects: Peeler, refs: Ref[], targets: string[]): Ref[] {
  const known = indexes.get(refs);
  if (known === undefined) {
    indexes.set(refs, null);
    return refs;
  }
  const replacements = objects.replaceRefs().stamp();
  const { byTarget, unsure } = known?.replacements === replacements ? known : indexOf(objects, refs, replacements);
  const positions = new Set(unsure.concat(...targets.map((target) => byTarget.get(target) ?? [])));
  return [...positions].sort((a, b) => a - b).map((position) => refs[position]);
}
