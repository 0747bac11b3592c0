import { expected } from "../../../errors.js";
import { MODE_GITLINK } from "../../../formats/objects/tree.js";
import { canonicalPath, isAbsolute, parentOf, pathBelow, pathFrom, stat } from "../../../platform/files.js";
import { stagedAt } from "../../../revision/staging.js";
import { isBareRepository } from "../../../revision/stores.js";
import { isInWorkTree } from "../../../revision/tree-path.js";
import { Session } from "../../../session.js";
import type { Environment } from "../../../setup/environment.js";
import type { ByteString } from "../../../text.js";
import { fatal } from "../../output/messages.js";

export const LOCAL_VARIABLES: readonly string[] = [
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_CONFIG",
  "GIT_CONFIG_PARAMETERS",
  "GIT_CONFIG_COUNT",
  "GIT_OBJECT_DIRECTORY",
  "GIT_DIR",
  "GIT_WORK_TREE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_GRAFT_FILE",
  "GIT_INDEX_FILE",
  "GIT_NO_REPLACE_OBJECTS",
  "GIT_REPLACE_REF_BASE",
  "GIT_PREFIX",
  "GIT_SHALLOW_FILE",
  "GIT_COMMON_DIR",
];

/** From a directory to a path, both absolute or both relative. A directory above ends in a slash, as git's does. */
function relativePath(path: ByteString, directory: ByteString): ByteString {
  const from = directory.split("/").filter((part) => part !== "");
  let rest = path.replace(/^\/+/, "");
  while (from.length > 0 && `${rest}/`.startsWith(`${from[0]}/`))
    rest = rest.slice((from.shift() as string).length).replace(/^\/+/, "");
  return "../".repeat(from.length) + rest || "./";
}

/** The work tree of the repository that has this one as a submodule. */
function superprojectOf({ location, env }: Session): ByteString | undefined {
  const { base } = location;
  if (!isInWorkTree(location) || parentOf(base) === base) return undefined;
  const outerEnv: Environment = (name) =>
    LOCAL_VARIABLES.includes(name) && !name.startsWith("GIT_CONFIG_") ? undefined : env(name);
  try {
    const outer = Session.open(parentOf(base), outerEnv, [], undefined);
    const path = outer.location.workTree && pathBelow(outer.location.workTree, base);
    return path && stagedAt(outer, path)[0]?.mode === MODE_GITLINK ? outer.location.workTree : undefined;
  } catch (error) {
    expected(error);
    return undefined;
  }
}

/** The options of `rev-parse` that tell where and what the repository is. */
export class RepositoryFacts {
  pathFormat: "absolute" | "relative" | undefined;
  /** `--prefix` can change it. */
  prefix: ByteString;

  constructor(private readonly session: Session) {
    this.prefix = session.location.prefix;
  }

  gitPath(path: ByteString): ByteString {
    return this.show(this.session.shownGitPath(path), true);
  }

  /** The lines to print, or undefined if the option is not one of these. */
  answer(option: ByteString): ByteString[] | undefined {
    const { session, prefix } = this;
    const { location } = session;
    const { base, cwd, gitDir, shownGitDir, workTree, format } = location;
    switch (option) {
      case "--git-dir":
        return prefix !== "" && shownGitDir === ".git" && session.env("GIT_DIR") === undefined
          ? [this.show(pathFrom(base, ".git"), false, this.pathFormat ?? "absolute")]
          : [this.show(shownGitDir, false)];
      case "--absolute-git-dir":
        return [gitDir];
      case "--git-common-dir":
        return [this.show(location.shownCommonDir, true)];
      case "--show-toplevel":
        if (workTree === undefined) throw fatal("this operation must be run in a work tree");
        return [this.show(workTree, false)];
      case "--show-superproject-working-tree":
        return [superprojectOf(session)].flatMap((path) => (path === undefined ? [] : this.show(path, false)));
      case "--shared-index-path": {
        const { sharedId } = session.staging();
        return sharedId
          ? [this.show(session.shownGitPath(`sharedindex.${sharedId}`), true, this.pathFormat ?? "relative")]
          : [];
      }
      case "--show-prefix":
        return [prefix];
      case "--show-cdup":
        return isInWorkTree(location)
          ? ["../".repeat(prefix.split("/").length - 1)]
          : workTree === undefined
            ? []
            : [workTree];
      case "--is-inside-git-dir":
        return [String(pathBelow(gitDir, cwd) !== undefined)];
      case "--is-inside-work-tree":
        return [String(isInWorkTree(location))];
      case "--is-bare-repository":
        return [String(isBareRepository(session))];
      case "--is-shallow-repository":
        return [String(stat(session.shallowFile) !== undefined)];
      case "--show-ref-format":
        return [format.refStorage.format];
      default:
        return this.objectFormat(option);
    }
  }

  private objectFormat(option: ByteString): ByteString[] | undefined {
    const match = /^--show-object-format(?:=(.*))?$/s.exec(option);
    if (!match) return undefined;
    const { hash, compatHash = "" } = this.session.location.format;
    const mode = match[1] ?? "storage";
    if (!["storage", "input", "output", "compat"].includes(mode))
      throw fatal(`unknown mode for --show-object-format: ${mode}`);
    return [mode === "compat" ? compatHash : hash.name];
  }

  /** `path` counts from where git would work. With `fromHere`, a relative one is made to count from the user's directory. */
  private show(path: ByteString, fromHere: boolean, format = this.pathFormat): ByteString {
    const { base } = this.session.location;
    if (format === undefined)
      return fromHere && this.prefix !== "" && !isAbsolute(path) ? relativePath(path, this.prefix) : path;
    if (format === "absolute") return canonicalPath(pathFrom(base, path));
    // Git follows no links in a path that is absolute already.
    const absolute = (given: ByteString): ByteString =>
      isAbsolute(given) ? given : canonicalPath(pathFrom(base, given));
    return relativePath(absolute(path), absolute(this.prefix));
  }
}
