import { ConfigError, MissingError } from "../errors.js";
import type { ConfigEntry } from "../formats/config-file.js";
import { parseConfigFile } from "../formats/config-file.js";
import { MODE_GITLINK } from "../kernel/trees/layout.js";
import { ifPermitted, lstat, readText } from "../platform/files.js";
import { evaluate } from "../revision/evaluate.js";
import { stagedAt } from "../revision/staging.js";
import type { Stores } from "../revision/stores.js";
import { textOf } from "../setup/config.js";
import { type ByteString, fromText } from "../text.js";
import { requiredEntryAt } from "./trees/read.js";

const GITMODULES = ".gitmodules";
const WAYS_TO_IGNORE = ["all", "dirty", "untracked", "none"];
/** Git passes over a submodule whose name is empty or could lead out of a folder. */
const SUSPICIOUS_NAME = /^$|(^|[/\\])\.\.($|[/\\])/;

interface Submodule {
  name: ByteString;
  path: ByteString | undefined;
  ignore: ByteString | undefined;
}

/** The work tree's file, or else that of the index, or else that of HEAD. Without a work tree git reads none. */
function readGitmodules(stores: Stores): ConfigEntry[] {
  const { location, objects } = stores;
  if (location.workTree === undefined) return [];
  const file = `${location.workTree}/${GITMODULES}`;
  if (lstat(file)) return parseConfigFile(ifPermitted(() => readText(file)) ?? "", file);
  const head = evaluate(stores, "HEAD", {});
  const root = head.status === "found" ? objects.rootOf(head.oid) : undefined;
  const oid = (stagedAt(stores, GITMODULES).at(0) ?? (root ? requiredEntryAt(stores, root, GITMODULES) : undefined))
    ?.oid;
  if (oid === undefined) return [];
  const blob = objects.read(oid);
  if (!blob) throw new MissingError(oid, `comparing submodules needs ${GITMODULES}, which is the absent blob ${oid}`);
  return parseConfigFile(blob.data.toString("latin1"), GITMODULES);
}

/** Of several settings for one name, and of several names for one path, the last counts. */
function submodulesByPath({ report }: Stores, entries: ConfigEntry[]): Map<ByteString, Submodule> {
  const byName = new Map<ByteString, Submodule>();
  const byPath = new Map<ByteString, Submodule>();
  for (const entry of entries) {
    const [, name = "", setting] = /^submodule\.(.*)\.(path|ignore)$/s.exec(entry.key) ?? [];
    if (SUSPICIOUS_NAME.test(name)) continue;
    const submodule = byName.get(name) ?? { name, path: undefined, ignore: undefined };
    const value = textOf(entry);
    byName.set(name, submodule);
    if (setting === "ignore") {
      if (WAYS_TO_IGNORE.includes(value)) submodule.ignore = value;
      else report?.("warning", `Invalid parameter '${value}' for config option 'submodule.${name}.ignore'`);
    } else if (!value.startsWith("-")) {
      if (submodule.path !== undefined) byPath.delete(submodule.path);
      submodule.path = value;
      byPath.set(value, submodule);
    }
  }
  return byPath;
}

/** The submodules that git leaves out of every comparison, for one job. Nothing is read until a submodule is met. */
export class IgnoredSubmodules {
  private submodules: Map<ByteString, Submodule> | undefined = undefined;
  private hasConflict: boolean | undefined = undefined;

  constructor(private readonly stores: Stores) {}

  /** The path is as `toText` gives it, and a side that lacks the entry has the mode 0. A change of type is never left out. */
  hides(path: string, beforeMode: number, afterMode: number): boolean {
    const isSubmodule = (beforeMode || afterMode) === MODE_GITLINK && (afterMode || beforeMode) === MODE_GITLINK;
    if (!isSubmodule) return false;
    // Git reads no `.gitmodules` that has a conflict. Only the index tells, and it is read only if that could matter.
    try {
      return this.isIgnored(fromText(path)) && !this.isInConflict();
    } catch (error) {
      if (!(error instanceof ConfigError && this.isInConflict())) throw error;
      this.submodules = new Map();
      return false;
    }
  }

  private isIgnored(path: ByteString): boolean {
    const { stores } = this;
    this.submodules ??= submodulesByPath(stores, readGitmodules(stores));
    const submodule = this.submodules.get(path);
    const way = submodule && (stores.settings().config.text(`submodule.${submodule.name}.ignore`) ?? submodule.ignore);
    if (way !== undefined && !WAYS_TO_IGNORE.includes(way))
      throw new ConfigError(`bad --ignore-submodules argument: ${way}`);
    return way === "all";
  }

  private isInConflict(): boolean {
    this.hasConflict ??= stagedAt(this.stores, GITMODULES).some(({ stage }) => stage !== 0);
    return this.hasConflict;
  }
}
