import { BAD_MODE, TOO_SHORT } from "../../kernel/trees/layout.js";
import type { ByteString } from "../../text.js";

export { MODE_GITLINK, MODE_SYMLINK, MODE_TREE } from "../../kernel/trees/layout.js";

/** `kernel/trees/entry.ts` draws the format. */
export interface TreeEntry {
  mode: number;
  name: ByteString;
  oid: string;
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}

/** Git's words for what the kernel has found wrong with an entry. */
export function problemText(problem: number): string {
  if (problem === TOO_SHORT) return "too-short tree object";
  return problem === BAD_MODE ? "malformed mode in tree entry" : "empty filename in tree entry";
}
