import { ShortIds } from "./abbrev/short-ids.js";
import { ConfigError, closedError, HashChangedError, OidexError, type Report } from "./errors.js";
import type { Hash } from "./formats/ids/oid.js";
import type { Commits } from "./history/commits.js";
import { History } from "./history/history.js";
import { historySources } from "./history/sources.js";
import { KernelFile } from "./kernel/host/files.js";
import { ObjectDatabase } from "./objects/database.js";
import { PackScanner, type PackSet } from "./objects/packs/pack-set.js";
import { NO_REPLACEMENTS, type Replacements } from "./objects/replacements.js";
import { ObjectStore } from "./objects/store.js";
import { isDirectory, pathFrom, realPath } from "./platform/files.js";
import { type Clock, Fresh, perRequest, type Watch } from "./platform/fresh.js";
import { noteUse } from "./platform/idle.js";
import { type MappingMode, Regions } from "./platform/memory/regions.js";
import { Subscription, type WatchMode } from "./platform/watch/subscription.js";
import { RefStore } from "./refs/store.js";
import { wantsAdvice } from "./revision/name.js";
import { readStaging } from "./revision/staging.js";
import type { Staging, Stores } from "./revision/stores.js";
import { commandConfig, type Setting } from "./setup/command-config.js";
import { textOf } from "./setup/config.js";
import { type ConfigSources, pathSetting, readConfig } from "./setup/config-sources.js";
import { discover, type Location } from "./setup/discovery.js";
import { type Environment, environmentFlag } from "./setup/environment.js";
import { notARepository, requireDirectory } from "./setup/git-directory.js";
import { gitPath, shownGitPath } from "./setup/git-path.js";
import type { RepositoryFormat } from "./setup/repository-format.js";
import { readFormat } from "./setup/repository-format.js";
import { readSettings, type Settings } from "./setup/settings.js";
import type { ByteString } from "./text.js";
import { isRepeatedWarning } from "./warnings-given.js";

const IGNORE: Report = () => {};

function modeOf(env: Environment, variable: string): MappingMode & WatchMode {
  const mode = env(variable) || "auto";
  if (mode === "auto" || mode === "on" || mode === "off") return mode;
  throw new ConfigError(`${variable} must be on, off or auto, not '${mode}'`);
}

/** One open repository: its stores wired together, and the clock that keeps them fresh. Nothing is read until used. */
export class Session implements Stores {
  readonly regions: Regions;
  readonly hash: Hash;
  readonly refs: RefStore;
  readonly env: Environment;
  readonly report: Report | undefined;
  /** These two are for the stores, and must be set before the first object is asked for. */
  excuse: ObjectDatabase["excuse"];
  tableServices: History["services"];
  /** Called as each request begins. */
  onRequest: (() => void) | undefined;
  /** Called when a request finds that the packs have changed. */
  onPacksChanged: ((set: PackSet) => void) | undefined;
  readonly clock: Clock = { tick: 0, isClosed: false, watcher: undefined, quietIn: undefined, checks: 0 };
  private readonly subscription: Subscription;
  /** Moves only when a request begins. */
  readonly requests: Clock = { tick: 0 };
  private readonly format: Fresh<RepositoryFormat>;
  private readonly freshSettings: Fresh<Settings>;
  private readonly freshStaging: Fresh<Staging>;
  private lastPacks: PackSet | undefined;
  /** Made at their first use, so that a question about refs or settings loads none of their code. */
  private openedObjects: ObjectDatabase | undefined = undefined;
  private openedShortIds: ShortIds | undefined = undefined;
  private openedHistory: History | undefined = undefined;

  private constructor(
    readonly location: Location,
    private readonly sources: ConfigSources,
    private readonly listener: Report | undefined,
    readonly isFrozen: boolean,
  ) {
    const { env } = sources;
    const { clock } = this;
    const { hash } = location.format;
    this.env = env;
    this.hash = hash;
    this.report =
      listener &&
      ((level, message) => {
        if (!isRepeatedWarning(message)) listener(level, message);
      });
    clock.isStill = isFrozen;
    if (isFrozen) clock.onAbsent = () => requireDirectory(location.gitDir);
    this.regions = new Regions(modeOf(env, "OIDEX_MMAP"));
    this.subscription = new Subscription(modeOf(env, "OIDEX_WATCH"));
    // `git refs migrate` and `git sparse-checkout` change the format under a running process.
    this.format = new Fresh(clock, (watch) => {
      // Every request checks this value, so it also tells when the repository or the linked work tree has gone.
      const hasConfig = watch(`${location.commonDir}/config`) !== undefined;
      if (!hasConfig || location.gitDir !== location.commonDir) watch(location.gitDir);
      requireDirectory(location.gitDir);
      return readFormat(location.base, location.shownGitDir, location.shownCommonDir, env);
    });
    this.refs = new RefStore(location, clock, this.regions, () => this.format.get().refStorage.format);
    this.freshSettings = new Fresh(clock, (watch) => readSettings(readConfig(this.configSources(watch), watch), hash));
    this.freshStaging = new Fresh(clock, (watch) =>
      readStaging(gitPath(location, env, "index"), location.gitDir, hash, watch),
    );
  }

  get objects(): ObjectDatabase {
    this.openedObjects ??= this.wireObjects();
    return this.openedObjects;
  }

  get shortIds(): ShortIds {
    this.openedShortIds ??= new ShortIds(this.objects, () => this.settings());
    return this.openedShortIds;
  }

  get history(): History {
    if (!this.openedHistory) {
      this.openedHistory = this.wireHistory();
      this.openedHistory.services = this.tableServices;
    }
    return this.openedHistory;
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

  /** A session on whatever repository is now where this one was. */
  reopen(): Session {
    const location = discover(this.sources, this.report ?? IGNORE);
    if (location.gitDir !== this.location.gitDir)
      throw notARepository(`not a git repository: '${this.location.gitDir}'`);
    return new Session(location, this.sources, this.listener, false);
  }

  /** A session on the same repository that keeps what it has seen. It shares this one's mappings. */
  freeze(): Session {
    const frozen = new Session(this.location, this.sources, this.listener, true);
    frozen.settings();
    frozen.objects.store.packSet();
    return frozen;
  }

  /** Starts a request: all that is used from here on is checked against the disk again. */
  begin(): this {
    this.checkOpen();
    noteUse();
    this.onRequest?.();
    this.regions.sweep();
    if (this.openedObjects) KernelFile.makeRoomFor(this.regions);
    this.requests.tick++;
    if (this.isFrozen) return this;
    this.clock.tick++;
    this.clock.watcher = this.subscription.next(this.clock.checks ?? 0);
    this.clock.quietIn = this.clock.watcher?.epoch;
    if (this.format.get().hash !== this.hash) throw new HashChangedError(this.location.gitDir);
    const store = this.openedObjects?.store;
    if (!store?.isOpen) return this;
    // Packs are checked whatever the request is for, so that deleted ones are let go at once.
    const packs = store.auditedPackSet();
    if (packs !== this.lastPacks) this.onPacksChanged?.(packs);
    this.lastPacks = packs;
    this.regions.sweep();
    return this;
  }

  /** Ends a request. */
  finish(): void {
    this.openedHistory?.finish();
  }

  checkOpen(): void {
    if (this.clock.isClosed) throw closedError();
  }

  close(): void {
    // With the clocks moved on, nothing that was loaded can be reached again without a check, which now throws.
    this.clock.isClosed = true;
    this.clock.tick++;
    this.requests.tick++;
    this.clock.watcher = undefined;
    this.subscription.end();
    this.openedHistory?.drop();
    this.openedObjects?.store.closeFiles();
    this.regions.retireAll();
    this.regions.sweep();
  }

  settings(): Settings {
    return this.freshSettings.get();
  }

  commits(): Commits {
    return this.history.current();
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
    const { base, cwd, gitDir, shownGitDir, shownCommonDir, workTree } = this.location;
    const format = this.format.get();
    const logical = this.env("PWD");
    const spelledBase = logical !== undefined && base === cwd && realPath(logical) === base ? logical : base;
    return {
      ...this.sources,
      directory: base,
      repository: {
        files: [`${shownCommonDir}/config`, ...(format.hasWorktreeConfig ? [`${shownGitDir}/config.worktree`] : [])],
        workTrees: workTree === undefined ? [] : [workTree],
        gitDirs: [gitDir, pathFrom(spelledBase, shownGitDir)],
        currentBranch: () => {
          watch(`${gitDir}/HEAD`);
          watch(`${gitDir}/reftable/tables.list`);
          return this.refs.currentBranch()?.slice("refs/heads/".length);
        },
      },
    };
  }

  private readReplacements(): Replacements {
    if (this.env("GIT_NO_REPLACE_OBJECTS") !== undefined) return NO_REPLACEMENTS;
    const replacements = this.refs.replacements(this.env("GIT_REPLACE_REF_BASE") ?? "refs/replace/", this.report);
    return replacements.refs.size > 0 && !this.isOn("core.usereplacerefs") ? NO_REPLACEMENTS : replacements;
  }

  private wireObjects(): ObjectDatabase {
    const { clock, location, env, hash } = this;
    const roots = {
      primary: gitPath(location, env, "objects"),
      alternates: env("GIT_ALTERNATE_OBJECT_DIRECTORIES"),
      base: location.base,
    };
    const usesMultiPackIndex = (): boolean => this.isOn("core.multipackindex");
    const scanner = new PackScanner(roots, hash, this.regions, usesMultiPackIndex, this.report ?? IGNORE);
    const replacements = perRequest(clock, () => this.readReplacements());
    const objects = new ObjectDatabase(new ObjectStore(hash, clock, scanner), clock, replacements);
    objects.excuse = this.excuse;
    return objects;
  }

  private wireHistory(): History {
    const { clock, location, env, objects } = this;
    const report = this.report ?? IGNORE;
    const sources = historySources(objects, clock, this.regions, report, {
      files: () => ({ grafts: gitPath(location, env, "info/grafts"), shallow: this.shallowFile }),
      advisesOnGrafts: () => wantsAdvice(this, "graftfiledeprecated"),
      usesGraph: () => this.isOn("core.commitgraph"),
      doubtsGraph: () => environmentFlag(env, "GIT_COMMIT_GRAPH_PARANOIA", false),
    });
    return new History(objects, clock, this.requests, sources, report, this.regions, () => this.begin());
  }
}
