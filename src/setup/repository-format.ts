import { ConfigError, OidexError } from "../errors.js";
import { type ConfigEntry, parseConfigFile } from "../formats/config-file.js";
import { HASHES, type Hash } from "../formats/ids/oid.js";
import { pathFrom, readText } from "../platform/files.js";
import type { ByteString } from "../text.js";
import { Config, integerOf, textOf } from "./config.js";
import type { Environment } from "./environment.js";

/** What a repository's own config file says about its layout. Includes and other scopes have no say. */
export interface RepositoryFormat {
  hash: Hash;
  compatHash: string | undefined;
  refStorage: RefStorage;
  hasWorktreeConfig: boolean;
  hasPartialClone: boolean;
  isBare: boolean | undefined;
  workTree: ByteString | undefined;
}

export interface RefStorage {
  format: "files" | "reftable";
  /** Where the refs are, if not in the git directory. */
  path: ByteString | undefined;
}

const VERSION_0_EXTENSIONS = ["noop", "preciousobjects", "partialclone", "worktreeconfig"];
const VERSION_1_EXTENSIONS = [
  "noop-v1",
  "objectformat",
  "compatobjectformat",
  "refstorage",
  "relativeworktrees",
  "submodulepathconfig",
];

function invalid(entry: ConfigEntry): ConfigError {
  return new ConfigError(
    `bad config line ${entry.line} in file ${entry.file}`,
    `invalid value for '${entry.key}': '${entry.value}'`,
  );
}

function hashOf(entry: ConfigEntry): Hash {
  const name = textOf(entry);
  if (name !== "sha1" && name !== "sha256") throw invalid(entry);
  return HASHES[name];
}

function parseRefStorage(text: ByteString): RefStorage | undefined {
  const match = /^(files|reftable)(?::\/\/(.*))?$/s.exec(text);
  return match ? { format: match[1] as RefStorage["format"], path: match[2] || undefined } : undefined;
}

function refStorageOf(config: Config, env: Environment): RefStorage {
  const stored = config.last("extensions.refstorage", (entry) => {
    const storage = parseRefStorage(textOf(entry));
    if (!storage) throw invalid(entry);
    return storage;
  });
  const named = env("GIT_REFERENCE_BACKEND");
  const storage = named === undefined ? (stored ?? { format: "files", path: undefined }) : parseRefStorage(named);
  if (!storage) throw new ConfigError(`unknown ref storage format: '${named?.split("://")[0]}'`);
  return storage;
}

function checkExtensions(config: Config, version: number): void {
  if (version > 1) throw new OidexError("unsupported-repository", `Expected git repo version <= 1, found ${version}`);
  const refused = config.entries
    .filter((entry) => entry.key.startsWith("extensions."))
    .map((entry) => entry.key.slice("extensions.".length))
    .filter((name) => !VERSION_0_EXTENSIONS.includes(name) && VERSION_1_EXTENSIONS.includes(name) === (version === 0));
  if (refused.length === 0) return;
  const kind = version === 0 ? "repo version is 0, but v1-only" : "unknown repository";
  const message = `${kind} extension${refused.length > 1 ? "s" : ""} found:\n\t${refused.join("\n\t")}`;
  throw new OidexError("unsupported-repository", message);
}

/** The two directories are spelled as messages should show them, and count from `directory`. */
export function readFormat(
  directory: ByteString,
  gitDir: ByteString,
  commonDir: ByteString,
  env: Environment,
): RepositoryFormat {
  const read = (file: ByteString): ConfigEntry[] => parseConfigFile(readText(pathFrom(directory, file)) ?? "", file);
  let config = new Config(read(`${commonDir}/config`));
  const version = config.last("core.repositoryformatversion", integerOf) ?? -1;
  // Git checks the values that it knows before it checks that they are allowed.
  for (const entry of config.all("extensions.objectformat")) hashOf(entry);
  refStorageOf(config, env);
  if (version < 0) config = new Config([]);
  else checkExtensions(config, version);

  // The shared file describes the main work tree, so a linked one heeds it only under worktreeConfig.
  const hasWorktreeConfig = config.boolean("extensions.worktreeconfig") ?? false;
  const inherited = hasWorktreeConfig || gitDir === commonDir ? config.entries : [];
  const layout = new Config([...inherited, ...(hasWorktreeConfig ? read(`${gitDir}/config.worktree`) : [])]);
  return {
    hash: config.last("extensions.objectformat", hashOf) ?? HASHES.sha1,
    compatHash: config.last("extensions.compatobjectformat", hashOf)?.name,
    refStorage: refStorageOf(config, env),
    hasWorktreeConfig,
    hasPartialClone: config.all("extensions.partialclone").length > 0,
    isBare: layout.boolean("core.bare"),
    workTree: layout.text("core.worktree"),
  };
}
