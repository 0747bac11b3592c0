import type { ObjectType } from "../../types.js";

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
  /** All of it but a signature. */
  message: string;
}
