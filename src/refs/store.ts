import { CorruptError, expected, type IoError, type Report } from "../errors.js";
import type { Hash } from "../formats/ids/oid.js";
import type { ReflogEntry, RefRecord, RefValue } from "../formats/refs/ref.js";
import { NO_REPLACEMENTS, Replacements } from "../objects/replacements.js";
import { canonicalPath, isDirectory, pathFrom } from "../platform/files.js";
import { type Clock, perRequest, whileCovered } from "../platform/fresh.js";
import type { Regions } from "../platform/memory/regions.js";
import type { Location } from "../setup/discovery.js";
import type { RefStorage } from "../setup/repository-format.js";
import type { ByteString } from "../text.js";
import { isForbidden, KEPT_LISTS, overlay, type RefBackend, sameItems } from "./backend.js";
import { FilesBackend } from "./files-backend.js";
import { HexNames } from "./hex-names.js";
import { type Ref, RefList } from "./list.js";
import { LooseRefs } from "./loose-refs.js";
import {
  expansionsOf,
  isPerWorktree,
  isPseudoRef,
  isReservedForRef,
  isValidRefName,
  LOOKUP_RULES,
  PER_WORKTREE_FOLDERS,
} from "./names.js";
import { ReftableBackend } from "./reftable-backend.js";

export type { Ref };

const MAX_SYMBOLIC_DEPTH = 5;
const MAX_MEMO = 50_000;
const PROBES_BEFORE_LISTING = 4;
const NOT_PLAIN = /^[A-Z_-]+$|^[0-9a-fA-F]{4,}$|bisect|worktree|rewritten/;
const NO_REFS: Ref[] = [];

/** Where a name leads once symbolic refs are followed. */
export interface Followed {
  /** The last name of the chain. For an unborn branch it does not exist. */
  name: ByteString;
  oid: string | undefined;
  isSymbolic: boolean;
  /** Why the chain could not be followed. */
  damage?: CorruptError | IoError;
}

/** All refs that one work tree sees, whichever backend and directory holds each. */
export class RefStore {
  private readonly hash: Hash;
  private readonly precompose: Location["precompose"];
  private readonly commonDir: ByteString;
  private readonly ownDir: ByteString;
  private readonly backends = { files: new Map<ByteString, RefBackend>(), reftable: new Map<ByteString, RefBackend>() };
  private readonly memo: () => { values: Map<ByteString, RefValue | undefined> };
  private readonly pseudoRefs: LooseRefs;
  private readonly lists = new Map<ByteString, { records: () => RefRecord[]; refs: RefList }>();
  private knownHexNames = new HexNames([]);
  private knownReplacements: Replacements | undefined = undefined;
  private probes = 0;
  readonly hexNames: () => HexNames;

  constructor(
    location: Location,
    private readonly clock: Clock,
    private readonly regions: Regions,
    private readonly currentFormat: () => RefStorage["format"],
  ) {
    const { gitDir, commonDir, format } = location;
    const { path } = format.refStorage;
    this.hash = format.hash;
    this.precompose = location.precompose;
    this.commonDir = path === undefined ? commonDir : canonicalPath(pathFrom(commonDir, path));
    const linkedDir =
      path === undefined ? gitDir : `${this.commonDir}/worktrees${gitDir.slice(gitDir.lastIndexOf("/"))}`;
    this.ownDir = gitDir === commonDir ? this.commonDir : linkedDir;
    this.pseudoRefs = new LooseRefs(gitDir, this.hash, clock);
    this.memo = perRequest(clock, () => ({ values: new Map() }));
    this.hexNames = perRequest(
      clock,
      whileCovered(clock, () => this.readHexNames()),
    );
  }

  follow(start: ByteString): Followed {
    let name = start;
    for (let depth = 0; depth < MAX_SYMBOLIC_DEPTH; depth++) {
      const isSymbolic = depth > 0;
      const value = isValidRefName(name) ? this.read([name])[0] : undefined;
      if (!value || value.kind === "id") return { name, oid: value?.oid, isSymbolic };
      if (value.kind === "broken") {
        const damage = isForbidden(value) ? value.refusal : new CorruptError(value.path, "it is not a ref");
        return { name, oid: undefined, isSymbolic, damage };
      }
      name = value.target;
    }
    const damage = new CorruptError(
      `${this.commonDir}/${start}`,
      "symbolic refs form a cycle or are nested too deeply",
    );
    return { name: start, oid: undefined, isSymbolic: true, damage };
  }

  /** The branch that is checked out, in full, whether or not it has a commit yet. */
  currentBranch(): ByteString | undefined {
    const { name, isSymbolic } = this.follow("HEAD");
    return isSymbolic && name.startsWith("refs/heads/") ? name : undefined;
  }

  /** The refs that a short name may mean, best first. With `firstOnly` the search stops at one. */
  matches(short: ByteString, firstOnly: boolean, warn: Report | undefined): Followed[] {
    const found: Followed[] = [];
    // `HEAD` and its kin are found by the first rule, which spares probing for the others.
    const root = firstOnly && /^[A-Z_]+$/.test(short) ? this.follow(short) : undefined;
    if (root?.oid) return [root];
    for (const name of this.expansions(short)) {
      const ref = this.follow(name);
      if (ref.oid) found.push(ref);
      else if (ref.isSymbolic && name !== "HEAD") warn?.("warning", `ignoring dangling symref ${name}`);
      else if (ref.damage instanceof CorruptError && name.includes("/"))
        warn?.("warning", `ignoring broken ref ${name}`);
      if (firstOnly && found.length > 0) break;
    }
    return found;
  }

  /**
   * The fast form of `matches`, for one `among` many names: the one ref that it can mean, if that is plain. Undefined
   * leaves it to `matches`, as does damage, and any name that a work tree may have for itself or that may be an id.
   */
  soleMatch(short: ByteString, among: number): { name: ByteString; oid: string } | undefined {
    if (NOT_PLAIN.test(short) || !isValidRefName(short)) return undefined;
    let record: RefRecord | undefined;
    try {
      record = this.backend(this.commonDir).soleMatch(short, among);
    } catch (error) {
      expected(error);
    }
    if (record?.[1].kind !== "id") return undefined;
    const name = record[0];
    const value = record[1];
    // A ref that this request or snapshot has already read keeps that value.
    const memo = this.memo().values;
    if (memo.has(name) && (memo.get(name) as { oid?: string } | undefined)?.oid !== value.oid) return undefined;
    if (this.clock.isStill && memo.size < MAX_MEMO) memo.set(name, value);
    return { name, oid: value.oid };
  }

  /** False if no ref can be spelled like this hex word. The first few are simply probed for, which spares a listing. */
  mayHide(word: string): boolean {
    return ++this.probes <= PROBES_BEFORE_LISTING || this.hexNames().has(word);
  }

  /** Why a short name matches nothing, if a damaged or forbidden ref is the cause. */
  damageBehind(short: ByteString): Followed["damage"] {
    const names = this.expansions(short).filter(isReservedForRef);
    return names.map((name) => this.follow(name).damage).find(Boolean);
  }

  /** Like `matches`, for refs that have a log. `name` is that of the log. */
  matchesWithLog(short: ByteString): Followed[] {
    return this.expansions(short).flatMap((name) => {
      const ref = this.follow(name);
      const logged = ref.oid && [name, ref.name].find((candidate) => this.hasLog(candidate));
      return logged ? [{ ...ref, name: logged }] : [];
    });
  }

  /** The shortest name that still means this ref. A strict one could not mean any other at all. */
  shorten(name: ByteString, isStrict: boolean): ByteString {
    for (let rule = LOOKUP_RULES.length - 1; rule > 0; rule--) {
      const [before, after] = LOOKUP_RULES[rule];
      if (!name.startsWith(before) || !name.endsWith(after) || name.length <= before.length + after.length) continue;
      const short = name.slice(before.length, name.length - after.length);
      const rivals = expansionsOf(short).filter((_, other) => (isStrict ? other !== rule : other < rule));
      if (!rivals.some((rival) => this.follow(rival).oid)) return short;
    }
    return name;
  }

  /**
   * The refs whose names start so, sorted, and without symbolic ones that lead nowhere. The array is not to be
   * altered: it is the same one for as long as they do not change.
   */
  list(prefix: ByteString): Ref[] {
    let list = this.lists.get(prefix);
    if (!list) {
      if (this.lists.size >= KEPT_LISTS) this.lists.clear();
      list = { records: whileCovered(this.clock, this.recordsUnder(prefix)), refs: new RefList() };
      this.lists.set(prefix, list);
    }
    const records = list.records();
    if (records.length === 0) return NO_REFS;
    const nullId = "0".repeat(this.hash.digits);
    return list.refs.of(records, { nullId, seen: this.memo().values, follow: (name) => this.follow(name).oid });
  }

  /** The same value for as long as the names under `base` do not change. */
  replacements(base: ByteString, warn: Report | undefined): Replacements {
    const folder = base.endsWith("/") ? base : base.slice(0, base.lastIndexOf("/") + 1) || "refs/";
    const { records, loose } = this.backend(this.commonDir).listNames(folder);
    if (records.length === 0) return NO_REPLACEMENTS;
    if (!this.knownReplacements?.isFrom(records, loose)) {
      const valueOfRef = (name: ByteString): string | undefined => this.follow(name).oid;
      this.knownReplacements = new Replacements(records, valueOfRef).read(base, loose, this.hash, this.commonDir);
    }
    for (const name of this.knownReplacements.badNames) warn?.("warning", `bad replace ref name: ${name}`);
    return this.knownReplacements;
  }

  hasLog(name: ByteString): boolean {
    const [backend, local] = this.route(name);
    return backend?.hasLog(local) ?? false;
  }

  /** Newest first. */
  log(name: ByteString): Iterable<ReflogEntry> {
    const [backend, local] = this.route(name);
    return backend?.log(local) ?? [];
  }

  private readHexNames(): HexNames {
    let parts = this.backend(this.commonDir).hexWords();
    // A name such as `ABCD` has the form of a root ref, which a linked work tree keeps for itself.
    if (this.ownDir !== this.commonDir) parts = [...parts, ...this.backend(this.ownDir).hexWords()];
    if (!sameItems(parts, this.knownHexNames.parts)) this.knownHexNames = new HexNames(parts);
    return this.knownHexNames;
  }

  /** A reader of the shared records and this work tree's own, which gives the same array while they do not change. */
  private recordsUnder(prefix: ByteString): () => RefRecord[] {
    const ownPrefixes = (this.ownDir === this.commonDir ? [] : PER_WORKTREE_FOLDERS)
      .filter((folder) => folder.startsWith(prefix) || prefix.startsWith(folder))
      .map((folder) => (folder.length > prefix.length ? folder : prefix));
    let known: RefRecord[][] = [];
    let records: RefRecord[] = [];
    return () => {
      const common = this.backend(this.commonDir).list(prefix);
      if (ownPrefixes.length === 0) return common;
      const own = ownPrefixes.map((start) => this.backend(this.ownDir).list(start));
      if (sameItems(known, [common, ...own])) return records;
      known = [common, ...own];
      records = overlay(
        own.flat(),
        common.filter(([name]) => !isPerWorktree(name)),
      );
      return records;
    };
  }

  /** The full names that a short one could stand for, read from the disk together. */
  private expansions(short: ByteString): ByteString[] {
    const names = isValidRefName(`refs/${short}/HEAD`) ? expansionsOf(short).filter(isValidRefName) : [];
    this.read(names);
    return names;
  }

  private read(names: ByteString[]): (RefValue | undefined)[] {
    if (this.memo().values.size > MAX_MEMO) this.memo().values = new Map();
    const memo = this.memo().values;
    const common = this.backend(this.commonDir);
    const together: ByteString[] = [];
    for (const name of names) {
      if (memo.has(name)) continue;
      const [backend, local] = this.route(name);
      if (isPseudoRef(name)) memo.set(name, this.pseudoRefs.read(name));
      else if (backend === common && local === name) together.push(name);
      else memo.set(name, backend?.read([local])[0]);
    }
    if (together.length > 0)
      for (const [index, value] of common.read(together).entries()) memo.set(together[index], value);
    return names.map((name) => memo.get(name));
  }

  /** The backend that holds a name, and what it is called there. */
  private route(name: ByteString): [RefBackend | undefined, ByteString] {
    const [, worktree, local] = /^(?:main-worktree|(worktrees\/[^/]+))\/(.+)$/s.exec(name) ?? [];
    if (local === undefined || !isPerWorktree(local))
      return [this.backend(isPerWorktree(name) ? this.ownDir : this.commonDir), name];
    const directory = worktree === undefined ? this.commonDir : `${this.commonDir}/${worktree}`;
    return [isDirectory(directory) ? this.backend(directory) : undefined, local];
  }

  private backend(directory: ByteString): RefBackend {
    const format = this.currentFormat();
    let backend = this.backends[format].get(directory);
    if (!backend) {
      const { hash, clock, regions, precompose } = this;
      backend =
        format === "files"
          ? new FilesBackend(directory, hash, clock, regions, precompose)
          : new ReftableBackend(directory, hash, clock, regions);
      this.backends[format].set(directory, backend);
    }
    return backend;
  }
}
