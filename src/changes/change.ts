export interface Change {
  /** Added, modified, deleted, or changed in type between file, symbolic link and submodule. */
  status: "A" | "M" | "D" | "T";
  path: string;
  before?: { mode: number; oid: string };
  after?: { mode: number; oid: string };
}

/** A file that has moved, and may have been edited too. */
export interface Rename {
  status: "R";
  from: string;
  path: string;
  /** How much of the larger version both have, in percent. */
  similarity: number;
  before: { mode: number; oid: string };
  after: { mode: number; oid: string };
}

/** Git's default for the least similarity of a rename, in percent. */
export const USUAL_SIMILARITY = 50;

const FILE_TYPE = 0o170000;
const REGULAR_FILE = 0o100000;

/** Whether it is neither a symbolic link nor a submodule. */
export function isRegular(mode: number): boolean {
  return (mode & FILE_TYPE) === REGULAR_FILE;
}

/** A side that lacks the entry has the mode 0. */
export function statusOf(beforeMode: number, afterMode: number): Change["status"] {
  return beforeMode === 0 ? "A" : afterMode === 0 ? "D" : (beforeMode ^ afterMode) & FILE_TYPE ? "T" : "M";
}

export function changeOf(
  path: string,
  afterMode: number,
  afterId: string,
  beforeMode: number,
  beforeId: string,
): Change {
  const status = statusOf(beforeMode, afterMode);
  const before = { mode: beforeMode, oid: beforeId };
  const after = { mode: afterMode, oid: afterId };
  return status === "A"
    ? { status, path, after }
    : status === "D"
      ? { status, path, before }
      : { status, path, before, after };
}
