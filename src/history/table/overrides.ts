import { CorruptError, type Report } from "../../errors.js";
import { type Hash, isFullId } from "../../formats/ids/oid.js";
import { readText } from "../../platform/files.js";
import type { Watch } from "../../platform/fresh.js";
import { type ByteString, trimEnd } from "../../text.js";

export const GRAFT_ADVICE =
  "Support for <GIT_DIR>/info/grafts is deprecated\nand will be removed in a future Git version.\n\n" +
  'Please use "git replace --convert-graft-file"\nto convert the grafts into replace refs.\n\n' +
  'Turn this message off by running\n"git config set advice.graftFileDeprecated false"';

/** As in git, a line ends at a NUL. */
function linesOf(path: ByteString, watch: Watch): ByteString[] | undefined {
  const text = watch(path) && readText(path);
  return text === "" ? [] : text?.match(/[^\n]*\n|[^\n]+/g)?.map((line) => trimEnd(line).split("\0", 1)[0]);
}

/**
 * The commits whose parents are not those that they name. A line of the grafts file is a commit and its
 * new parents, and a line of the shallow file is a commit that has none.
 */
export function readOverrides(
  files: { grafts: ByteString; shallow: ByteString },
  hash: Hash,
  watch: Watch,
  report: Report,
  adviseOnGrafts: () => void,
): Map<string, string[]> {
  const parents = new Map<string, string[]>();
  const grafts = linesOf(files.grafts, watch);
  if (grafts) adviseOnGrafts();
  for (const line of grafts?.filter((text) => text !== "" && !text.startsWith("#")) ?? []) {
    const [commit, ...others] = line.toLowerCase().split(/[ \t]/);
    if (![commit, ...others].every((oid) => isFullId(oid, hash))) report("error", `bad graft data: ${line}`);
    else if (parents.has(commit)) report("error", `duplicate graft data: ${line}`);
    else parents.set(commit, others);
  }
  for (const line of linesOf(files.shallow, watch) ?? []) {
    const commit = line.slice(0, hash.digits).toLowerCase();
    if (!isFullId(commit, hash)) throw new CorruptError(files.shallow, "", `bad shallow line: ${line}`);
    parents.set(commit, []);
  }
  return parents;
}

export function isSameOverrides(a: Map<string, string[]>, b: Map<string, string[]>): boolean {
  return a.size === b.size && [...a].every(([commit, parents]) => b.get(commit)?.join() === parents.join());
}
