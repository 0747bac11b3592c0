import { ifPermitted, lstat, readText } from "../../platform/files.js";
import type { ByteString } from "../../text.js";

/** Git ends a pack's name with its checksum. A leading dot marks a temporary file, or a file manager's own. */
const GIVEN_BY_GIT = /^[^.].*-([0-9a-f]{40}|[0-9a-f]{64})\.pack$/s;

/**
 * Whether a pack whose index cannot be used has no objects that the repository relies on. File managers and
 * sync tools leave such files: `._pack-<id>.idx`, half of a `pack-<id> (copy).idx`, placeholders and dead links.
 * `names` are all that its folder has.
 */
export function isStray(path: ByteString, names: Set<ByteString>): boolean {
  const name = path.slice(path.lastIndexOf("/") + 1);
  // One that has gone since the listing may have been repacked.
  if (GIVEN_BY_GIT.test(name) || !lstat(path)) return false;
  const original = /pack-(?:[0-9a-f]{64}|[0-9a-f]{40})/.exec(name)?.[0];
  if (original !== undefined && names.has(`${original}.pack`) && names.has(`${original}.idx`)) return true;
  // Git reads a pack of any name, so one that starts as a pack does, or may not be read, could be in use.
  return (ifPermitted(() => readText(path, 4) ?? "") ?? "PACK") !== "PACK";
}
