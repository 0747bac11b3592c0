import type { Stats } from "node:fs";
import { CacheFolder } from "../../cache/folder.js";
import { EntryFinder } from "../../changes/trees/entry-finder.js";
import { expected, OidexError } from "../../errors.js";
import { jobSteps } from "../../history/jobs.js";
import { mailmapOf } from "../../mailmap/sources.js";
import { stat } from "../../platform/files.js";
import type { Session } from "../../session.js";
import type { Steps } from "../../steps.js";
import { type ByteString, compareBytes, toText } from "../../text.js";
import { followFiles } from "../changes/file-histories.js";
import { lastChangesOfKeys } from "../changes/last-modified.js";
import { isCutOff } from "../changes/paths.js";
import type { LastChange } from "../changes/types.js";
import { Connection } from "../connection.js";
import { commitNamed } from "../names/commits.js";
import { commitOf } from "../reading/parsed.js";
import type { Commit } from "../reading/types.js";
import type { Result } from "../results.js";
import type { FileDatesOptions, FileDatesResult } from "./types.js";

/** A file on disk, or a folder that HEAD lacks, whose result then stands for all beneath it. */
export interface Entry {
  /** From the top of the work tree. A folder's ends in a slash. */
  key: ByteString;
  result: FileDatesResult;
  /** Undefined if no repository could be opened there. */
  checkout?: Checkout;
}

const NEVER_COMMITTED: FileDatesResult = { status: "missing", reason: "no commit has this file" };

/** One work tree, at the commit that was its HEAD when it was opened, and the entries in it that need dates. */
export class Checkout {
  /** Undefined before the first commit. */
  readonly head: string | undefined;
  /** The file that cuts history off, and its state when the checkout was opened. */
  readonly shallow: { file: ByteString; stats: Stats | undefined };
  private readonly connection: Connection;
  private readonly entries = new Map<ByteString, Entry>();
  private undated: Entry[] = [];
  private readonly parsed = new Map<string, Commit>();
  private finder: EntryFinder | undefined;

  constructor(
    private readonly session: Session,
    readonly top: ByteString,
    private readonly options: FileDatesOptions,
  ) {
    const cache = CacheFolder.from(session.env);
    this.connection = new Connection(session, { threads: undefined, cache: () => cache });
    const { oid, damage } = session.begin().refs.follow("HEAD");
    if (damage) throw damage;
    this.head = oid;
    this.shallow = { file: session.shallowFile, stats: stat(session.shallowFile) };
  }

  get hasUndated(): boolean {
    return this.undated.length > 0;
  }

  /** Whether HEAD has a file or folder of this key. */
  tracks(key: ByteString): boolean {
    if (this.head === undefined) return false;
    this.finder ??= new EntryFinder(this.session, commitOf(this.session, this.head).tree);
    return key === "" || this.finder.keyOf(key) === key;
  }

  entryOf(key: ByteString): Entry {
    let entry = this.entries.get(key);
    if (!entry) {
      entry = { key, result: NEVER_COMMITTED, checkout: this };
      this.entries.set(key, entry);
      if (this.head !== undefined) this.undated.push(entry);
    }
    return entry;
  }

  /** Gives `updated` to the entries that are new since the last time, in one walk, and returns them. */
  *findUpdates(): Steps<Entry[]> {
    const { session } = this;
    const entries = this.undated.sort((a, b) => compareBytes(a.key, b.key));
    const keys = entries.map(({ key }) => key);
    this.undated = [];
    yield* this.settle(
      entries,
      jobSteps(session.history, (commits) =>
        lastChangesOfKeys(session, commits, keys, commitNamed(session, this.head as string)),
      ),
      (entry, change) => this.updateOf(entry, change),
    );
    return entries;
  }

  /** Gives `created` to every file that has `updated`, in one walk. */
  *findCreations(): Steps<void> {
    const { session, head } = this;
    const entries = [...this.entries.values()].filter(({ key, result }) => result.updated && !key.endsWith("/"));
    if (head === undefined || entries.length === 0) return;
    const paths = entries.map(({ key }) => `:/${toText(key)}`);
    const options = { maxCount: Infinity, copies: this.options.copies ?? true };
    yield* this.settle(entries, followFiles(session, paths, [head], options), ({ result }, history) => {
      if (history.status === "error") throw history.error;
      const added = history.status === "found" ? history.commits.find(({ status }) => status === "A") : undefined;
      if (!added || result.status !== "found") return result;
      const isShallow = isCutOff(session.commits(), commitNamed(session, added.oid));
      return { ...result, created: this.commit(added.oid), ...(isShallow && { shallow: true }) };
    });
  }

  close(): void {
    this.finder = undefined;
    this.session.finish();
    this.connection.close();
  }

  private updateOf({ key }: Entry, change: Result<LastChange>): FileDatesResult {
    if (change.status === "error") throw change.error;
    if (change.status !== "found") return NEVER_COMMITTED;
    const updated = this.commit(change.oid);
    // What HEAD lacks has come down to a root only if no commit on the way had it.
    if (updated.parents.length === 0 && !this.tracks(key)) return NEVER_COMMITTED;
    return { status: "found", updated, ...(change.shallow && { shallow: true }) };
  }

  /** Gives each entry the result that its answer from a walk makes. One that fails keeps the commit that it had. */
  private *settle<T>(
    entries: Entry[],
    walk: Steps<T[]>,
    resultOf: (entry: Entry, answer: T) => FileDatesResult,
  ): Steps<void> {
    let answers: T[] | OidexError;
    try {
      answers = yield* walk;
    } catch (error) {
      answers = expected(error);
    }
    for (const [index, entry] of entries.entries()) {
      try {
        if (answers instanceof OidexError) throw answers;
        entry.result = resultOf(entry, answers[index]);
      } catch (error) {
        const kept = entry.result.status === "found" ? entry.result : undefined;
        entry.result = { ...kept, created: undefined, status: "error", error: expected(error) };
      }
      yield;
    }
  }

  private commit(oid: string): Commit {
    let commit = this.parsed.get(oid);
    if (!commit) {
      commit = commitOf(this.session, oid);
      const people = this.options.mailmap ? mailmapOf(this.session) : undefined;
      if (people)
        commit = { ...commit, author: people.person(commit.author), committer: people.person(commit.committer) };
      this.parsed.set(oid, commit);
    }
    return commit;
  }
}
