import { formatId, MAX_WORDS, parseId } from "../../formats/ids/oid.js";
import { CommitHead } from "../../formats/objects/commit-head.js";
import { PackedFinder, readCommitHead } from "../../history/table/reader.js";
import { stat } from "../../platform/files.js";
import { perRequest } from "../../platform/fresh.js";
import type { Session } from "../../session.js";
import { gitPath } from "../../setup/git-path.js";
import type { ByteString } from "../../text.js";

const RECENT_COMMITS = 256;

const id = new Int32Array(MAX_WORDS);
const head = new CommitHead();
const finders = new WeakMap<Session, RootFinder>();

/**
 * The tree of a packed commit, or of its parent, without the commit table. Checking that table against the disk
 * costs as much as comparing a typical commit with its parent, which tools do for thousands of commits in turn.
 */
export class RootFinder {
  private finder = new PackedFinder([]);
  /** The tree and then the parents, of commits that lie in the packs of `finder`. */
  private readonly recent = new Map<string, string[]>();
  private readonly hasOverrides: () => boolean;

  private constructor(private readonly session: Session) {
    const files = [session.shallowFile, gitPath(session.location, session.env, "info/grafts")];
    this.hasOverrides = perRequest(session.requests, () => files.some((file) => stat(file) !== undefined));
  }

  static of(session: Session): RootFinder {
    if (!finders.has(session)) finders.set(session, new RootFinder(session));
    return finders.get(session) as RootFinder;
  }

  /** For a full id, alone or with one step to a parent. Undefined if the name must be evaluated in full. */
  treeOf(name: ByteString): string | undefined {
    const { objects, report, refs } = this.session;
    const oid = name.slice(0, objects.hash.digits);
    const step = name.slice(oid.length);
    if (oid.length < objects.hash.digits || !/^(\^[1-9]?|~1?|)$/.test(step) || objects.replacements().size > 0)
      return undefined;
    const commit = this.read(oid);
    // A ref that is spelled like the id earns a warning.
    if (!commit || (report && refs.mayHide(oid))) return undefined;
    if (step === "") return commit[0];
    const parent = commit[Number(step[1] ?? 1)];
    return parent === undefined || this.hasOverrides() ? undefined : this.read(parent)?.[0];
  }

  private read(oid: string): string[] | undefined {
    const { store, hash } = this.session.objects;
    const { sources } = store.packSet();
    if (sources !== this.finder.sources || this.recent.size >= RECENT_COMMITS) {
      this.finder = new PackedFinder(sources);
      this.recent.clear();
    }
    const { finder, recent } = this;
    const known = recent.get(oid);
    if (known || parseId(oid, id, 0, hash.words) === 0 || !finder.find(id, 0)) return known;
    if (!readCommitHead(sources[finder.source], finder.position, head)) return undefined;
    const ids: string[] = [];
    for (let row = 0; row <= head.parents; row++) ids.push(formatId(head.ids, row * hash.words, hash.words));
    recent.set(oid, ids);
    return ids;
  }
}
