import { ShortIds } from "./abbrev/short-ids.js";
import { ConfigError, closedError, OidexError, type Report } from "./errors.js";
import type { GraphLayer } from "./formats/commit-graph.js";
import { Commits } from "./history/commits.js";
import { openGraph } from "./history/graph.js";
import { GRAFT_ADVICE, readOverrides } from "./history/overrides.js";
import { ObjectDatabase } from "./objects/database.js";
import { PackScanner, type PackSet } from "./objects/packs/pack-set.js";
import { ObjectStore } from "./objects/store.js";
import { isDirectory, pathFrom, realPath } from "./platform/files.js";
import { type Clock, Fresh, perRequest, type Watch } from "./platform/fresh.js";
import { noteUse } from "./platform/idle.js";
import { type MappingMode, RegionGroup, Regions } from "./platform/mapping.js";
import { RefStore } from "./refs/store.js";
import { wantsAdvice } from "./revision/name.js";
import { readStaging } from "./revision/staging.js";
import type { Staging, Stores } from "./revision/stores.js";
import { commandConfig, type Setting } from "./setup/command-config.js";
import { textOf } from "./setup/config.js";
import { type ConfigSources, pathSetting, readConfig } from "./setup/config-sources.js";
import { discover, type Location } from "./setup/discovery.js";
import type { Environment } from "./setup/environment.js";
import { gitPath, shownGitPath } from "./setup/git-path.js";
import { readFormat } from "./setup/repository-format.js";
import { readSettings, type Settings } from "./setup/settings.js";
import type { ByteString } from "./text.js";

const IGNORE: Report = () => {};

function mappingMode(env: Environment): MappingMode {
  const mode = env("OIDEX_MMAP") || "auto";
  if (mode === "auto" || mode === "on" || mode === "off") return mode;
  throw new ConfigError(`OIDEX_MMAP must be on, off or auto, not '${mode}'`);
}

/** One open repository: its stores wired together, and the clock that keeps them fresh. Nothing is read until used. */
export class Session implements Stores {
  readonly regions: Regions;
  readonly objects: ObjectDatabase;
  readonly refs: RefStore;
  readonly shortIds: ShortIds;
  readonly env: Environment;
  readonly commits: () => Commits;
  /** Called when a request finds that the packs have changed. */
  onPacksChanged: ((set: PackSet) => void) | undefined;
  private readonly clock: Clock = { tick: 0, isClosed: false };
  /** Moves only when a request begins. */
  readonly requests: Clock = { tick: 0 };
  private readonly freshSettings: Fresh<Settings>;
  private readonly freshStaging: Fresh<Staging>;
  private lastPacks: PackSet | undefined;

  private constructor(
    readonly location: Location,
    private readonly sources: ConfigSources,
    readonly report: Report | undefined,
    private readonly isFrozen: boolean,
  ) {
    const { env } = sources;
    const { clock } = this;
    const { hash } = location.format;
    this.env = env;
    this.regions = new Regions(mappingMode(env));
    // `git refs migrate` changes the format under a running process.
    const refFormat = new Fresh(clock, (watch) => {
      watch(`${location.commonDir}/config`);
      return readFormat(location.base, location.shownGitDir, location.shownCommonDir, env).refStorage.format;
    });
    this.refs = new RefStore(location, clock, this.regions, () => refFormat.get());
    this.freshSettings = new Fresh(clock, (watch) => readSettings(readConfig(this.configSources(watch), watch), hash));
    this.freshStaging = new Fresh(clock, (watch) =>
      readStaging(gitPath(location, env, "index"), location.gitDir, hash, watch),
    );

    const roots = {
      primary: gitPath(location, env, "objects"),
      alternates: env("GIT_ALTERNATE_OBJECT_DIRECTORIES"),
      base: location.base,
    };
    const scanner = new PackScanner(
      roots,
      hash,
      this.regions,
      () => this.isOn("core.multipackindex"),
      report ?? IGNORE,
    );
    const store = new ObjectStore(hash, clock, scanner);
    this.objects = new ObjectDatabase(
      store,
      clock,
      perRequest(clock, () => this.readReplacements()),
    );
    this.shortIds = new ShortIds(this.objects, () => this.settings());
    this.commits = this.wireHistory();
  }

  /** Finds the repository for a directory, and checks its settings as git does before any command. */
  static open(directory: ByteString, env: Environment, settings: Setting[], report: Report | undefined): Session {
    const cwd = realPath(directory);
    if (cwd === undefined || !isDirectory(cwd))
      throw new OidexError("not-a-repository", `cannot change to '${directory}': No such directory`);
    const sources: ConfigSources = { env, directory: cwd, command: commandConfig(env, settings) };
    const session = new Session(discover(sources, report ?? IGNORE), sources, report, false);
    session.settings();
    return session;
  }

  /** A session on the same repository that keeps what it has seen. It shares this one's mappings. */
  freeze(): Session {
    const frozen = new Session(this.location, this.sources, this.report, true);
    frozen.settings();
    frozen.objects.store.packSet();
    return frozen;
  }

  /** Starts a request: all that is used from here on is checked against the disk again. */
  begin(): this {
    this.checkOpen();
    noteUse();
    this.regions.sweep();
    if (this.isFrozen) return this;
    this.clock.tick++;
    this.requests.tick++;
    if (!this.objects.store.isOpen) return this;
    // Packs are checked whatever the request is for, so that deleted ones are let go at once.
    const packs = this.objects.store.auditedPackSet();
    if (packs !== this.lastPacks) this.onPacksChanged?.(packs);
    this.lastPacks = packs;
    this.regions.sweep();
    return this;
  }

  checkOpen(): void {
    if (this.clock.isClosed) throw closedError();
  }

  close(): void {
    // With the clocks moved on, nothing that was loaded can be reached again without a check, which now throws.
    this.clock.isClosed = true;
    this.clock.tick++;
    this.requests.tick++;
    this.objects.store.closeFiles();
    this.regions.retireAll();
    this.regions.sweep();
  }

  settings(): Settings {
    return this.freshSettings.get();
  }

  staging(): Staging {
    return this.freshStaging.get();
  }

  get shallowFile(): ByteString {
    return pathFrom(this.location.base, this.env("GIT_SHALLOW_FILE") ?? gitPath(this.location, this.env, "shallow"));
  }

  /** Where `$GIT_DIR/<path>` really is, as git prints it. */
  shownGitPath(path: ByteString): ByteString {
    const { location, env } = this;
    const hooks = this.settings()
      .config.all("core.hookspath")
      .flatMap((entry) => pathSetting(textOf(entry), location.base, env) ?? []);
    return shownGitPath(location, env, path, hooks.at(-1));
  }

  private isOn(key: string): boolean {
    return this.settings().config.boolean(key) ?? true;
  }

  private configSources(watch: Watch): ConfigSources {
    const { base, cwd, gitDir, shownGitDir, shownCommonDir, format } = this.location;
    const logical = this.env("PWD");
    const spelledBase = logical !== undefined && base === cwd && realPath(logical) === base ? logical : base;
    return {
      ...this.sources,
      directory: base,
      repository: {
        files: [`${shownCommonDir}/config`, ...(format.hasWorktreeConfig ? [`${shownGitDir}/config.worktree`] : [])],
        gitDirs: [gitDir, pathFrom(spelledBase, shownGitDir)],
        currentBranch: () => {
          watch(`${gitDir}/HEAD`);
          watch(`${gitDir}/reftable/tables.list`);
          return this.refs.currentBranch()?.slice("refs/heads/".length);
        },
      },
    };
  }

  private readReplacements(): Map<string, string> {
    if (this.env("GIT_NO_REPLACE_OBJECTS") !== undefined) return new Map();
    const replacements = this.refs.replacements(this.env("GIT_REPLACE_REF_BASE") ?? "refs/replace/", this.report);
    return replacements.size > 0 && !this.isOn("core.usereplacerefs") ? new Map() : replacements;
  }

  private wireHistory(): () => Commits {
    const { clock, location, env, objects } = this;
    const report = this.report ?? IGNORE;
    const overrides = new Fresh(clock, (watch) => {
      const files = { grafts: gitPath(location, env, "info/grafts"), shallow: this.shallowFile };
      return readOverrides(files, objects.hash, watch, report, () => {
        if (wantsAdvice(this, "graftfiledeprecated")) report("hint", GRAFT_ADVICE);
      });
    });
    const group = new RegionGroup(this.regions);
    const graph = new Fresh<GraphLayer[]>(clock, (watch) => {
      group.retire();
      const { directories } = objects.store.packSet();
      watch(`${directories[0]}/info/alternates`);
      return openGraph(directories, objects.hash, group, watch, report);
    });
    // The clock also moves when a repack crosses a request, and nodes must keep their numbers through that.
    return perRequest(this.requests, () => {
      const parents = overrides.get();
      // A graph records the parents that commits name, so it cannot serve where those are overridden.
      const usesGraph = parents.size === 0 && objects.replacements().size === 0 && this.isOn("core.commitgraph");
      return new Commits(objects, usesGraph ? graph.get() : [], parents, report);
    });
  }
}
