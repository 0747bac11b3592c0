import type { Readable } from "node:stream";
import type { Change, Rename } from "../changes/change.js";
import type { Difference } from "../history/reach/difference.js";
import { toText } from "../text.js";
import type { Candidate, ObjectInfo } from "../types.js";
import { Call } from "./call.js";
import * as changeCalls from "./changes/calls.js";
import type { FileHistory, LastChange, TreeEntry } from "./changes/types.js";
import * as describeCalls from "./describe/calls.js";
import type { Description } from "./describe/types.js";
import * as historyCalls from "./history/calls.js";
import type { Member } from "./member.js";
import * as nameCalls from "./names/calls.js";
import * as readingCalls from "./reading/calls.js";
import type { Commit, ObjectContent, Tag } from "./reading/types.js";
import * as refCalls from "./refs/calls.js";
import type { Ref } from "./refs/types.js";
import type { Found, Lookup, Result } from "./results.js";
import * as tableCalls from "./tables/calls.js";
import type { ObjectTable } from "./tables/types.js";

/** Gives each of the library's calls to its subject, which checks the arguments. `types.ts` has the public signatures. */
export class Handle {
  readonly gitDir: string;
  readonly commonDir: string;
  readonly workTree: string | undefined;
  readonly prefix: string;
  declare readonly objectFormat: "sha1" | "sha256";
  readonly #member: Member;

  constructor(member: Member) {
    const { gitDir, commonDir, workTree, prefix } = member.connection.session.location;
    this.gitDir = toText(gitDir);
    this.commonDir = toText(commonDir);
    this.workTree = workTree && toText(workTree);
    this.prefix = toText(prefix);
    const get = (): string => member.connection.session.hash.name;
    Object.defineProperty(this, "objectFormat", { enumerable: true, get });
    this.#member = member;
    member.belongTo(this);
  }

  resolve(name: unknown, options?: unknown): string {
    return this.#call("resolve", options).ask(nameCalls.resolve, name);
  }

  lookup(name: unknown, options?: unknown): Lookup {
    return this.#call("lookup", options).ask(nameCalls.lookup, name);
  }

  candidates(prefix: unknown, options?: unknown): Candidate[] {
    return this.#call("candidates", options).ask(nameCalls.candidates, prefix);
  }

  abbreviate(name: unknown, options?: unknown): string {
    return this.#call("abbreviate", options).ask(nameCalls.abbreviate, name);
  }

  info(name: unknown, options?: unknown): ObjectInfo {
    return this.#call("info", options).ask(nameCalls.info, name);
  }

  lookupMany(names: unknown, options?: unknown): Promise<Result<Found>[]> {
    return this.#call("lookupMany", options).job(nameCalls.lookupMany, names);
  }

  abbreviateMany(names: unknown, options?: unknown): Promise<Result<{ oid: string; abbreviation: string }>[]> {
    return this.#call("abbreviateMany", options).job(nameCalls.abbreviateMany, names);
  }

  infoMany(names: unknown, options?: unknown): Promise<Result<ObjectInfo>[]> {
    return this.#call("infoMany", options).job(nameCalls.infoMany, names);
  }

  lookupTable(names: unknown, options?: unknown): Promise<ObjectTable> {
    return this.#call("lookupTable", options).job(tableCalls.lookupTable, names);
  }

  allObjects(options?: unknown): AsyncGenerator<ObjectTable, void> {
    return this.#call("allObjects", options).loop(tableCalls.allObjects);
  }

  reachableObjects(range: unknown, options?: unknown): AsyncGenerator<ObjectTable, void> {
    return this.#call("reachableObjects", options).loop(tableCalls.reachableObjects, range);
  }

  read(name: unknown, options?: unknown): ObjectContent {
    return this.#call("read", options).ask(readingCalls.read, name);
  }

  stream(name: unknown, options?: unknown): Readable & ObjectInfo {
    return this.#call("stream", options).ask(readingCalls.stream, name);
  }

  readMany(names: unknown, options?: unknown): AsyncGenerator<Result<ObjectContent>, void> {
    return this.#call("readMany", options).loop(readingCalls.readMany, names);
  }

  commit(name: unknown, options?: unknown): Commit {
    return this.#call("commit", options).ask(readingCalls.commit, name);
  }

  tag(name: unknown, options?: unknown): Tag {
    return this.#call("tag", options).ask(readingCalls.tag, name);
  }

  config(key: unknown, options?: unknown): string | undefined {
    return this.#call("config", options).ask(readingCalls.config, key);
  }

  configAll(key: unknown, options?: unknown): string[] {
    return this.#call("configAll", options).ask(readingCalls.configAll, key);
  }

  gitPath(path: unknown, options?: unknown): string {
    return this.#call("gitPath", options).ask(readingCalls.gitPath, path);
  }

  mergeBase(a: unknown, b: unknown, options?: unknown): string | undefined {
    return this.#call("mergeBase", options).ask(historyCalls.mergeBase, a, b);
  }

  forkPoint(ref: unknown, commit?: unknown, options?: unknown): string | undefined {
    return this.#call("forkPoint", options).ask(historyCalls.forkPoint, ref, commit);
  }

  isAncestor(ancestor: unknown, descendant: unknown, options?: unknown): boolean {
    return this.#call("isAncestor", options).ask(historyCalls.isAncestor, ancestor, descendant);
  }

  commits(range: unknown, options?: unknown): string[] {
    return this.#call("commits", options).ask(historyCalls.commits, range);
  }

  count(range: unknown, options?: unknown): Promise<number> {
    return this.#call("count", options).job(historyCalls.count, range);
  }

  log(range: unknown, options?: unknown): AsyncGenerator<Commit, void> {
    return this.#call("log", options).loop(historyCalls.log, range);
  }

  aheadBehind(name: unknown, base: unknown, options?: unknown): Difference {
    return this.#call("aheadBehind", options).ask(historyCalls.aheadBehind, name, base);
  }

  aheadBehindMany(names: unknown, base: unknown, options?: unknown): Promise<Result<Difference>[]> {
    return this.#call("aheadBehindMany", options).job(historyCalls.aheadBehindMany, names, base);
  }

  isShallow(options?: unknown): boolean {
    return this.#call("isShallow", options).ask(historyCalls.isShallow);
  }

  refs(options?: unknown): Ref[] {
    return this.#call("refs", options).ask(refCalls.refs);
  }

  currentBranch(options?: unknown): string | undefined {
    return this.#call("currentBranch", options).ask(refCalls.currentBranch);
  }

  upstream(branch?: unknown, options?: unknown): string | undefined {
    return this.#call("upstream", options).ask(refCalls.upstream, branch);
  }

  pushRef(branch?: unknown, options?: unknown): string | undefined {
    return this.#call("pushRef", options).ask(refCalls.pushRef, branch);
  }

  note(name: unknown, options?: unknown): string | undefined {
    return this.#call("note", options).ask(refCalls.note, name);
  }

  describe(name?: unknown, options?: unknown): Description | undefined {
    return this.#call("describe", options).ask(describeCalls.describe, name);
  }

  describeMany(names: unknown, options?: unknown): Promise<Result<Description>[]> {
    return this.#call("describeMany", options).job(describeCalls.describeMany, names);
  }

  tree(name: unknown, options?: unknown): TreeEntry[] {
    return this.#call("tree", options).ask(changeCalls.tree, name);
  }

  changes(from: unknown, to: unknown, options?: unknown): (Change | Rename)[] {
    return this.#call("changes", options).ask(changeCalls.changes, from, to);
  }

  lastModified(paths: unknown, options?: unknown): Promise<Result<LastChange>[]> {
    return this.#call("lastModified", options).job(changeCalls.lastModified, paths);
  }

  fileHistories(paths: unknown, options?: unknown): Promise<Result<FileHistory>[]> {
    return this.#call("fileHistories", options).job(changeCalls.fileHistories, paths);
  }

  close(): void {
    this.#member.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  #call(name: string, options: unknown): Call {
    return new Call(name, options, this.#member, this);
  }
}
