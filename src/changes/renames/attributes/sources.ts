import { ConfigError, MissingError } from "../../../errors.js";
import { ifPermitted, lstat, pathFrom, readText, stat } from "../../../platform/files.js";
import { evaluate } from "../../../revision/evaluate.js";
import { stagedAt } from "../../../revision/staging.js";
import { isBareRepository, type Stores } from "../../../revision/stores.js";
import { pathSetting } from "../../../setup/config-sources.js";
import { environmentFlag } from "../../../setup/environment.js";
import { gitPath } from "../../../setup/git-path.js";
import { userFile } from "../../../setup/home.js";
import { installationOf } from "../../../setup/installation.js";
import type { ByteString } from "../../../text.js";
import { isRegular } from "../../change.js";
import { requiredEntryAt } from "../../trees/read.js";

/** Where git finds attributes. */

/** Git ignores a file of this size. */
const OVERLARGE_FILE = 100 * 2 ** 20;
/** During a merge, the index has the current branch's version of a file in conflict at this stage. */
const OUR_STAGE = 2;

/** Undefined if the file cannot be read. Git passes over a byte order mark here, but not in a blob. */
export function textOnDisk(path: ByteString): ByteString | undefined {
  const isOverlarge = (stat(path)?.size ?? 0) >= OVERLARGE_FILE;
  return isOverlarge ? undefined : ifPermitted(() => readText(path))?.replace(/^\xef\xbb\xbf/, "");
}

function textOfBlob({ objects }: Stores, oid: string, path: ByteString): ByteString {
  const blob = objects.read(oid);
  if (!blob) throw new MissingError(oid, `finding renames needs the attributes in ${path}, which is the blob ${oid}`);
  return blob.data.length >= OVERLARGE_FILE ? "" : blob.data.toString("latin1").split("\0", 1)[0];
}

/** The user's file and then the system's, which count for less than any in the tree. */
export function outerFiles(stores: Stores): ByteString[] {
  const { env, location } = stores;
  const named = stores.settings().config.text("core.attributesfile");
  const user =
    (named === undefined ? undefined : pathSetting(named, location.base, env)) ?? userFile("attributes", env);
  const { systemFolder, vendorFolder } = installationOf(env);
  const folders = environmentFlag(env, "GIT_ATTR_NOSYSTEM", false) ? [] : [systemFolder, vendorFolder];
  const files = [user, ...folders.map((folder) => folder && `${folder}/gitattributes`)];
  return files.flatMap((path) => (path ? pathFrom(location.base, path) : []));
}

/** The repository's own file, which counts for more than any other. */
export function infoFile({ location, env }: Stores): ByteString {
  return pathFrom(location.base, gitPath(location, env, "info/attributes"));
}

/** The tree that is to be read in place of the work tree, if one is named. Git passes over an `attr.tree` that names none. */
function namedTree(stores: Stores): string | undefined {
  const source = stores.env("GIT_ATTR_SOURCE");
  const name = source ?? stores.settings().config.text("attr.tree");
  if (name === undefined) return undefined;
  const found = evaluate(stores, name, { hint: "treeish" });
  if (found.status === "found") return stores.objects.rootOf(found.oid) ?? stores.hash.emptyTree;
  if (source !== undefined) throw new ConfigError("bad --attr-source or GIT_ATTR_SOURCE");
  return undefined;
}

/** Reads the `.gitattributes` at a path from the top. A bare repository has none, unless a tree is named. */
export function trackedFiles(stores: Stores, readsIndex: boolean): (path: ByteString) => ByteString | undefined {
  const { location } = stores;
  const tree = namedTree(stores);
  if (tree === undefined && isBareRepository(stores)) return () => undefined;
  return (path) => {
    if (tree !== undefined) {
      const entry = requiredEntryAt(stores, tree, path);
      return entry && isRegular(entry.mode) ? textOfBlob(stores, entry.oid, path) : undefined;
    }
    // Anyone who can commit can make it a link to a file elsewhere, so a link is not followed.
    const file = pathFrom(location.base, path);
    const text = lstat(file)?.isFile() ? textOnDisk(file) : undefined;
    if (text !== undefined || !readsIndex) return text;
    const staged = stagedAt(stores, path).find(({ stage }) => stage === 0 || stage === OUR_STAGE);
    return staged && isRegular(staged.mode) ? textOfBlob(stores, staged.oid, path) : undefined;
  };
}
