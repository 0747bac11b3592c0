import { ConfigError, IoError, MissingError, UnsupportedError } from "../errors.js";
import { BLOB } from "../formats/ids/oid.js";
import { checkLimit } from "../limits.js";
import { lstat, pathFrom, readText, stat } from "../platform/files.js";
import { type Clock, Fresh, perRequest, type Watch } from "../platform/fresh.js";
import { sameItems } from "../refs/backend.js";
import { whyNotFollowed } from "../revision/diagnose.js";
import { evaluate } from "../revision/evaluate.js";
import { parseRevision } from "../revision/parse.js";
import { isBareRepository, type Stores } from "../revision/stores.js";
import { textOf } from "../setup/config.js";
import { pathSetting } from "../setup/config-sources.js";
import { expandHome } from "../setup/home.js";
import type { ByteString } from "../text.js";
import { Mailmap } from "./mailmap.js";

/** What one of the three places holds. Git reports a place that it cannot read, and goes on without it. */
interface Source {
  lines: ByteString[];
  problem?: ByteString;
  /** The object that would have to be fetched to read it. */
  absent?: MissingError;
}

interface Reading {
  mailmap: Mailmap;
  absent: MissingError | undefined;
}

const NOTHING: Source = { lines: [] };
/** Git reads a file at most 1,023 bytes at a time, and takes each piece for a line. A NUL hides the rest of one. */
const LINE_OF_A_FILE = /[^\n]{1,1023}/g;

function readFile(path: ByteString, shown: ByteString, watch: Watch): Source {
  const refused = (reason: string): Source => ({ lines: [], problem: `unable to open mailmap at ${shown}: ${reason}` });
  const stats = watch(path);
  if (stats?.isSymbolicLink()) return refused("Too many levels of symbolic links");
  // Reading a pipe could block for ever.
  if (stats?.isFIFO()) throw new UnsupportedError(`the mailmap ${shown}, which is a pipe`);
  try {
    return { lines: (readText(path)?.match(LINE_OF_A_FILE) ?? []).map((line) => line.split("\0", 1)[0]) };
  } catch (error) {
    if (error instanceof IoError && error.errno === "EACCES") return refused("Permission denied");
    throw error;
  }
}

function absentMailmap(name: ByteString, reason: ByteString): MissingError {
  return new MissingError(name, `unable to read the mailmap ${name}: ${reason}`);
}

/** As much of an open repository as a mailmap needs. */
type Session = Stores & { readonly clock: Clock };

/** Keeps one session's mailmap fresh. It is parsed again only when one of its sources has changed. */
class Sources {
  readonly current: () => Reading;
  private readonly ownFile: Fresh<Source>;
  private namedFile: { path: ByteString; source: Fresh<Source> } | undefined;
  private blob: { oid: string; source: Source } | undefined;
  private known: Source[] = [];
  private mailmap = new Mailmap([]);

  constructor(private readonly session: Session) {
    // Anyone who can commit can make `.mailmap` a link to a file elsewhere, so it is looked at with `lstat`.
    this.ownFile = this.follow(".mailmap", lstat);
    this.current = perRequest(session.clock, () => this.check());
  }

  private check(): Reading {
    const { session, known } = this;
    const isBare = isBareRepository(session);
    const file = this.setting("mailmap.file");
    const blob = this.setting("mailmap.blob") ?? (isBare ? "HEAD:.mailmap" : "");
    const sources = [
      isBare ? NOTHING : this.ownFile.get(),
      blob ? this.readBlob(blob) : NOTHING,
      file ? this.readNamedFile(file) : NOTHING,
    ];
    for (const [index, { problem }] of sources.entries())
      if (problem && problem !== known[index]?.problem) session.report?.("error", problem);
    const [lines, knownLines] = [sources, known].map((list) => list.map((source) => source.lines));
    if (!sameItems(lines, knownLines)) this.mailmap = new Mailmap(lines.flat());
    this.known = sources;
    return { mailmap: this.mailmap, absent: sources.find(({ absent }) => absent)?.absent };
  }

  private setting(key: string): ByteString | undefined {
    const entry = this.session.settings().config.all(key).at(-1);
    return entry && textOf(entry);
  }

  private follow(path: ByteString, stateOf: Watch): Fresh<Source> {
    const { clock, location } = this.session;
    return new Fresh(clock, (watch) => readFile(pathFrom(location.base, path), path, watch), { stateOf });
  }

  private readNamedFile(setting: ByteString): Source {
    const { location, env } = this.session;
    if (expandHome(setting, env) === undefined) throw new ConfigError(`failed to expand user dir in: '${setting}'`);
    const path = pathSetting(setting, location.base, env);
    if (path === undefined) return NOTHING;
    if (this.namedFile?.path !== path) this.namedFile = { path, source: this.follow(path, stat) };
    return this.namedFile.source.get();
  }

  private readBlob(name: ByteString): Source {
    const { objects } = this.session;
    const found = evaluate(this.session, name, {});
    if (found.status !== "found") return this.unfoundBlob(name);
    const oid = objects.replaced(found.oid);
    if (this.blob?.oid === oid) return this.blob.source;
    const header = objects.header(found.oid);
    if (!header) {
      const absent = absentMailmap(name, `the blob ${found.oid} is not in this repository, and oidex never fetches`);
      return { ...NOTHING, problem: `unable to read mailmap object at ${name}`, absent };
    }
    if (header.type !== BLOB) return { ...NOTHING, problem: `mailmap is not a blob: ${name}` };
    checkLimit("text size", header.size, `the mailmap ${name}`);
    // In a blob a line may have any length, and a NUL hides all that follows it.
    const text = objects.read(found.oid)?.data.toString("latin1") ?? "";
    this.blob = { oid, source: { lines: text.split("\0", 1)[0].split("\n") } };
    return this.blob.source;
  }

  /** A name that leads nowhere means that there is no such mailmap, unless a partial clone lacks a tree on its way. */
  private unfoundBlob(name: ByteString): Source {
    const { session } = this;
    const { otherwise: lookup } = parseRevision(name);
    if (lookup?.kind !== "path") return NOTHING;
    const start = evaluate(session, lookup.of.text, { hint: "treeish", isQuiet: true });
    const root = start.status === "found" ? session.objects.rootOf(start.oid) : undefined;
    const reason = root && whyNotFollowed(session, root, lookup.path);
    return reason ? { ...NOTHING, absent: absentMailmap(name, reason) } : NOTHING;
  }
}

const sourcesOf = new WeakMap<Session, Sources>();

function readingOf(session: Session): Reading {
  const sources = sourcesOf.get(session) ?? new Sources(session);
  sourcesOf.set(session, sources);
  return sources.current();
}

/**
 * The mailmap as of the current request: `.mailmap` unless the repository is bare, then `mailmap.blob`, then
 * `mailmap.file`. The result never changes, so a long call may keep it. A blob that git would fetch is an error.
 */
export function mailmapOf(session: Session): Mailmap {
  const { mailmap, absent } = readingOf(session);
  if (absent) throw absent;
  return mailmap;
}

/** For the commands, which go on without an absent blob as git does when it may not fetch. */
export function mailmapAtHand(session: Session): Mailmap {
  return readingOf(session).mailmap;
}
