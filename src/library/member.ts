import { HashChangedError } from "../errors.js";
import type { Session } from "../session.js";
import { Connection, type Resources } from "./connection.js";
import type { Warnings } from "./warnings.js";

/** Closes what a caller has dropped. A call or a stream that is still in use keeps its own owner reachable. */
const abandoned = new FinalizationRegistry<() => void>((close) => close());

/** One repository's or snapshot's session. */
export class Member {
  connection: Connection;

  constructor(
    session: Session,
    readonly family: Family,
  ) {
    this.connection = new Connection(session, family.resources);
    family.members.add(this);
  }

  /** A repository that has been made anew with another hash needs every store afresh. */
  begin(): Session {
    try {
      return this.connection.session.begin();
    } catch (error) {
      if (!(error instanceof HashChangedError)) throw error;
      const old = this.connection;
      this.connection = new Connection(old.session.reopen(), this.family.resources);
      old.close();
      return this.connection.session;
    }
  }

  /** Closing the repository closes its snapshots. */
  close(): void {
    const { members } = this.family;
    for (const member of this.connection.session.isFrozen ? [this] : members) member.closeOwn();
  }

  private closeOwn(): void {
    abandoned.unregister(this);
    if (this.family.members.delete(this)) this.connection.close();
  }

  /** Ties this member's life to that of the repository or snapshot which a caller holds. */
  belongTo(handle: object): void {
    abandoned.register(handle, this.closeOwn.bind(this), this);
    this.family.warnings?.keepListenerWith(handle);
  }
}

/** What a repository and its snapshots share. */
export interface Family {
  members: Set<Member>;
  resources: Resources;
  /** Undefined when nobody listens. */
  warnings: Warnings | undefined;
}
