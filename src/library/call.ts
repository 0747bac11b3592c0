import type { Engine } from "../batch/engine.js";
import { joinSlice } from "../batch/schedule/pacer.js";
import type { Session } from "../session.js";
import {
  type Check,
  type Checked,
  checkedOptions,
  knownOptions,
  NO_OPTIONS,
  precomposed,
  withCallName,
} from "./arguments.js";
import type { Member } from "./member.js";
import { type Page, type Pages, resultsOf } from "./pages.js";

/** The part of a call that belongs to its subject. It reads its options from the call. */
type Subject<Args extends unknown[], T> = (call: Call, ...args: Args) => T;

/** One call of the library: it starts the request, checks the options, and at its end hands over the warnings. */
export class Call {
  private hasReadOptions = false;

  /** `handle` is the repository or snapshot, which must not be collected and closed while its call goes on. */
  constructor(
    private readonly name: string,
    private readonly given: unknown,
    readonly member: Member,
    readonly handle: object,
  ) {}

  get session(): Session {
    return this.member.connection.session;
  }

  get engine(): Engine {
    return this.member.connection.engine;
  }

  /** The options as they are now, checked. */
  options<Table extends Record<string, Check<unknown>>>(table: Table): Checked<Table> {
    this.hasReadOptions = true;
    return checkedOptions(this.given, table, this);
  }

  /** Puts the call's name before the message of a bad argument. */
  named<T>(error: T): T {
    return withCallName(this.name, error);
  }

  /** Runs a call that never pauses. A subject that reads no options takes none. */
  ask<Args extends unknown[], T>(subject: Subject<Args, T>, ...args: Args): T {
    try {
      this.member.begin();
      const answer = subject(this, ...this.spelled(args));
      if (!this.hasReadOptions) knownOptions(this.given, NO_OPTIONS);
      return answer;
    } catch (error) {
      throw this.named(error);
    } finally {
      this.finish();
    }
  }

  /** Runs a call that pauses. Its start counts against the slice, since in a new process loading fills one. */
  async job<Args extends unknown[], T>(subject: Subject<Args, Promise<T>>, ...args: Args): Promise<T> {
    try {
      joinSlice();
      this.member.begin();
      return await subject(this, ...this.spelled(args));
    } catch (error) {
      throw this.named(error);
    } finally {
      this.finish();
    }
  }

  /** Runs a call that a loop draws on. Its arguments are taken now, but its request and its errors wait for the loop. */
  loop<Args extends unknown[], T>(subject: Subject<Args, Pages<T>>, ...args: Args): AsyncGenerator<T, void> {
    try {
      return resultsOf(this.drawOn(subject(this, ...this.spelled(args))));
    } catch (error) {
      return resultsOf(
        this.drawOn<T>(() => {
          throw error;
        }),
      );
    }
  }

  private spelled<Args extends unknown[]>(args: Args): Args {
    return this.session.location.precompose ? (args.map((value) => precomposed(value, this)) as Args) : args;
  }

  private async *drawOn<T>(pages: Pages<T>): AsyncGenerator<Page<T>, void> {
    try {
      joinSlice();
      this.member.begin();
      for await (const page of pages()) {
        this.member.family.warnings?.deliver();
        yield page;
      }
    } catch (error) {
      throw this.named(error);
    } finally {
      this.finish();
    }
  }

  private finish(): void {
    this.session.finish();
    this.member.family.warnings?.deliver();
  }
}
