import { MissingError, type OidexError } from "../../errors.js";
import type { Commits } from "../../history/commits.js";
import type { Unpacked } from "../../objects/packs/base-cache.js";
import { isPartialClone } from "../../revision/diagnose.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { detached } from "../../text.js";
import type { Fingerprint } from "./fingerprints.js";
import { isKept, isTarget, PART_BYTES, setTarget, sharedBytes, takeFingerprint } from "./fingerprints.js";

/** The score of two files that share everything. Git compares scores at this resolution, and shows them in percent. */
export const FULL_SCORE = 60_000;

/** Past this many blobs, which take about 32 MiB, those that are known by id are forgotten. */
const MOST_BLOBS = 2 ** 17;
/** As in git, a file is text unless there is a NUL among this many bytes at its start, or an attribute says otherwise. */
const SNIFFED_BYTES = 8000;
/** Work is counted in bytes that are cut and in cells that are compared. This much takes about a millisecond. */
const WORK_IN_A_STEP = 2 ** 19;
const WORK_TO_FIND_A_BLOB = 2 ** 13;
const WORK_FOR_A_PAIR = 16;

/** What is known of a blob. */
interface MeasuredBlob {
  readonly size: number;
  /** With the blob taken for text or binary as its bytes suggest, and the other way. */
  usual: Fingerprint | undefined;
  overruled: Fingerprint | undefined;
}

/** A file of some tree. */
export class FileVersion {
  /** These are set as they are needed. */
  blob: MeasuredBlob | undefined = undefined;
  print: Fingerprint | undefined = undefined;
  private knownName: string | undefined = undefined;

  constructor(
    readonly path: string,
    readonly mode: number,
    readonly oid: string,
  ) {}

  /** The last part of its path. */
  get name(): string {
    this.knownName ??= this.path.slice(this.path.lastIndexOf("/") + 1);
    return this.knownName;
  }
}

/** Whether attributes make the file at a path text or binary. Undefined leaves it to the file's bytes. */
export type TextRule = (path: string) => boolean | undefined;

/** Gives git's scores for pairs of regular files, for one job. A blob is read only if its size allows a match. */
export class Similarity {
  private readonly known = new Map<string, MeasuredBlob>();
  private work = 0;

  constructor(
    private readonly stores: Stores,
    private readonly commits: Commits,
    private readonly isText: TextRule,
  ) {}

  /** True once for each millisecond or so of work, when the caller should yield. */
  isPauseDue(): boolean {
    this.work += WORK_FOR_A_PAIR;
    if (this.work < WORK_IN_A_STEP) return false;
    this.work = 0;
    return true;
  }

  sizeOf(file: FileVersion): number {
    return this.blobOf(file).size;
  }

  /** False if their sizes rule out a score of `least`. */
  mayMatch(target: FileVersion, source: FileVersion, least: number): boolean {
    const ours = this.sizeOf(target);
    const theirs = this.sizeOf(source);
    return ours > 0 && theirs > 0 && Math.min(ours, theirs) * FULL_SCORE >= Math.max(ours, theirs) * least;
  }

  /**
   * The bytes that two files share, over the size of the larger. A score below `least` may come out lower than it is.
   * Undefined if a blob must first be read, which `readAndScore` does. A loop saves much by making no generator for the rest.
   */
  score(target: FileVersion, source: FileVersion, least: number): number | undefined {
    const { print } = source;
    if (!isTarget(target.print) || !isKept(print)) return undefined;
    const size = this.sizeOf(source);
    const larger = Math.max(this.sizeOf(target), size);
    const shared = sharedBytes(print, size - Math.floor((larger * least) / FULL_SCORE));
    this.work += print.to - print.from;
    return Math.floor((shared * FULL_SCORE) / larger);
  }

  *readAndScore(target: FileVersion, source: FileVersion, least: number): Steps<number> {
    // Another job may set its own target while a large source is cut. That source is then kept for the next try.
    for (;;) {
      if (!isTarget(target.print)) setTarget(yield* this.fingerprintOf(target));
      yield* this.fingerprintOf(source);
      const score = this.score(target, source, least);
      if (score !== undefined) return score;
    }
  }

  /** Attributes are asked about only for a file with a CRLF, since they change nothing in any other. */
  private *fingerprintOf(file: FileVersion): Steps<Fingerprint> {
    if (isKept(file.print)) return file.print;
    const blob = this.blobOf(file);
    blob.usual ??= yield* this.cut(file, undefined);
    const { usual } = blob;
    const isText = usual.hasCrlf ? (this.isText(file.path) ?? usual.isText) : usual.isText;
    const way = isText === usual.isText ? "usual" : "overruled";
    const known = blob[way];
    file.print = blob[way] = isKept(known) ? known : yield* this.cut(file, isText);
    return file.print;
  }

  private cut(file: FileVersion, isText: boolean | undefined): Steps<Fingerprint> {
    const blob = this.read(file);
    const { bytes, at, size } = blob;
    this.work += WORK_TO_FIND_A_BLOB + size;
    return takeFingerprint(
      this.commits,
      blob,
      isText ?? !bytes.subarray(at, at + Math.min(size, SNIFFED_BYTES)).includes(0),
    );
  }

  private read(file: FileVersion): Unpacked {
    const { objects } = this.stores;
    if (this.sizeOf(file) <= PART_BYTES) return objects.store.borrow(objects.replaced(file.oid)) ?? this.fail(file);
    const { type, data } = objects.read(file.oid) ?? this.fail(file);
    return { type, bytes: data, at: 0, size: data.length };
  }

  private blobOf(file: FileVersion): MeasuredBlob {
    file.blob ??= this.known.get(file.oid) ?? this.measure(file);
    return file.blob;
  }

  private measure(file: FileVersion): MeasuredBlob {
    const { objects } = this.stores;
    const { size } = objects.storedHeader(objects.replaced(file.oid)) ?? this.fail(file);
    const blob = { size, usual: undefined, overruled: undefined };
    if (this.known.size >= MOST_BLOBS) this.known.clear();
    this.known.set(detached(file.oid), blob);
    this.work += WORK_TO_FIND_A_BLOB;
    return blob;
  }

  private fail({ oid }: FileVersion): never {
    const why = isPartialClone(this.stores) ? ", which this partial clone has not fetched" : "";
    const damage: OidexError | undefined = this.stores.objects.store.packSet().damage;
    throw damage ?? new MissingError(oid, `finding renames needs the blob ${oid}${why}`);
  }
}
