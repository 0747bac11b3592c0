import type { Readable } from "node:stream";
import type { ObjectInfo, ObjectType } from "../../types.js";
import type { LookupOptions } from "../names/types.js";
import type { BulkOptions, Name, Result } from "../results.js";

export interface ObjectContent extends ObjectInfo {
  data: Buffer;
}

/** What a line cannot tell is empty or 0. */
export interface Person {
  name: string;
  email: string;
  /** Seconds since 1970. */
  time: number;
  /** Minutes east of UTC. */
  offset: number;
}

/** Text is as git shows it: a commit that declares an `encoding` is decoded from that. */
export interface Commit {
  oid: string;
  tree: string;
  /** As history has them: none at a shallow boundary, and a graft's or a replacement's where there is one. */
  parents: string[];
  author: Person;
  committer: Person;
  /** The first paragraph, on one line. */
  subject: string;
  /** What follows the subject and the blank lines after it, as git's `%b`. */
  body: string;
  /** All of it, subject included. */
  message: string;
}

export interface Tag {
  oid: string;
  /** The object that it names, which may be another tag, and that object's type. */
  target: string;
  type: ObjectType;
  name: string;
  /** The oldest tags have none. */
  tagger?: Person;
  subject: string;
  /** What follows the subject, up to a signature. */
  body: string;
  /** All of it but a signature. */
  message: string;
}

export interface MailmapOptions {
  /** Gives people the names and emails that the mailmap has for them, as git's `%aN` and `%aE` do. */
  mailmap?: boolean;
}

/** What objects and settings say. */
export interface ReadingQueries {
  read(name: Name, options?: LookupOptions): ObjectContent;
  /** The content in pieces. A large object that is no delta takes constant memory. */
  stream(name: Name, options?: LookupOptions): Readable & ObjectInfo;
  /** Reads ahead by a bounded amount, so memory does not grow with the number of names. */
  readMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): AsyncGenerator<Result<ObjectContent>, void>;
  /** The commit that a name is or tags. */
  commit(name: Name, options?: MailmapOptions): Commit;
  // The form without options comes last, so that `names.map(repo.commit, repo)` compiles.
  commit(name: Name): Commit;
  /** Throws a MissingError if the name is anything but an annotated tag. */
  tag(name: Name, options?: MailmapOptions): Tag;
  tag(name: Name): Tag;
  /** A setting's last value, as `git config` prints it. */
  config(key: Name): string | undefined;
  configAll(key: Name): string[];
}
