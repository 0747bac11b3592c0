import type { Address } from "../kernel/host/calls.js";
import { kernel } from "../kernel/host/instance.js";

/** The first `length` digits of the row at `id`, copied out of the kernel's ring of abbreviations. */
export function abbreviationText(id: Address, length: number): string {
  const instance = kernel();
  return instance.text(instance.calls.findUniqueAbbrev(id, length), length);
}

/** Git's default: about half the bits of the count of packed objects, where collisions become likely, and 7 at least. */
export function automaticLength(objectCount: number): number {
  return Math.max(7, Math.ceil(objectCount.toString(2).length / 2));
}
