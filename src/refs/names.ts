import type { ByteString } from "../text.js";

/** The rules of git-check-ref-format(1). They also keep a name from leading out of the repository. */
const FORBIDDEN = /[\x00-\x20\x7f~^:?*[\\]|\.\.|@\{|\/\/|^\/|[/.]$|(^|\/)\.|\.lock(\/|$)|^@?$/;

export function isValidRefName(name: ByteString): boolean {
  return !FORBIDDEN.test(name);
}

/** Where a short name is looked for, in order, as the text before it and after it. */
export const LOOKUP_RULES: readonly (readonly [string, string])[] = [
  ["", ""],
  ["refs/", ""],
  ["refs/tags/", ""],
  ["refs/heads/", ""],
  ["refs/remotes/", ""],
  ["refs/remotes/", "/HEAD"],
];

export function expansionsOf(name: ByteString): ByteString[] {
  return LOOKUP_RULES.map(([before, after]) => before + name + after);
}

/** Refs such as `HEAD` and `refs/bisect/bad`, of which each work tree has its own. */
export function isPerWorktree(name: ByteString): boolean {
  return /^([A-Z_-]+$|refs\/(bisect|worktree|rewritten)\/)/.test(name);
}

export const PER_WORKTREE_FOLDERS: readonly string[] = ["refs/bisect/", "refs/rewritten/", "refs/worktree/"];

/** These two hold more than an id, so they are files in the git directory whatever the ref store. */
export function isPseudoRef(name: ByteString): boolean {
  return name === "FETCH_HEAD" || name === "MERGE_HEAD";
}

const ROOT_REF = /^(([A-Z_-]*_)?HEAD|AUTO_MERGE|BISECT_EXPECTED_REV|MERGE_AUTOSTASH|NOTES_MERGE_(PARTIAL|REF))$/;

/**
 * Whether a file of this name can only be a ref. Any file of the git directory can be looked up, such as
 * `COMMIT_EDITMSG` or `info/exclude`, and a fetch that brings nothing leaves `FETCH_HEAD` empty.
 */
export function isReservedForRef(name: ByteString): boolean {
  const local = name.replace(/^(main-worktree|worktrees\/[^/]+)\//, "");
  return local.startsWith("refs/") || (ROOT_REF.test(local) && !isPseudoRef(local));
}

export function withoutPrefix(name: ByteString, prefix: ByteString): ByteString | undefined {
  return name.startsWith(prefix) ? name.slice(prefix.length) : undefined;
}
