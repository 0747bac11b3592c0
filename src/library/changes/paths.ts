import { fromTop } from "../../changes/pathspec.js";
import type { Commits } from "../../history/commits.js";
import type { Stores } from "../../revision/stores.js";
import type { ByteString } from "../../text.js";
import type { ListedName } from "../arguments.js";
import { badArgument, bytesOfListed } from "../arguments.js";

/** What `lastModified` and `fileHistories` have in common. */

/** The path from the top, with a slash at its end if it must be a folder. It is empty for the top itself. As in a pathspec, `:/` stands for the top. */
export function pathOfListed({ location }: Stores, name: ListedName): ByteString {
  const written = bytesOfListed(name);
  if (written === "")
    throw badArgument("an empty path names no file or folder: use '.' for the directory that was opened");
  const isFromTop = written.startsWith(":/");
  return fromTop(location, isFromTop ? "" : location.prefix, written.slice(isFromTop ? 2 : 0), written);
}

/** Whether a commit has no parents only because a shallow boundary or a graft has cut them off. */
export function isCutOff(commits: Commits, node: number): boolean {
  const isRoot = commits.isOverlaid(node) && commits.parentsOf(node).length === 0;
  return isRoot && (commits.objects.commit(commits.oidOf(node))?.parents.length ?? 0) > 0;
}
