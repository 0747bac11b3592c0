import type { Engine } from "../batch/engine.js";
import { joinSlice } from "../batch/schedule/pacer.js";
import { OidexError } from "../errors.js";
import type { Session } from "../session.js";
import { type Check, type Checked, kindOf } from "./arguments.js";
import type { Member } from "./member.js";
import { type Page, type Pages, resultsOf } from "./pages.js";

/** The part of a call that belongs to its subject. It reads its options from the call. */
type Subject<Args extends unknown[], T> = (call: Call, ...args: Args) => T;

const NO_OPTIONS = Object.freeze({});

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

  /** The options as they are now, checked. With `option`, they are the options that one of the call's own has. */
  options<Table extends Record<string, Check<unknown>>>(
    table: Table,
    option?: { name: string; value: object },
  ): Checked<Table> {
    const given = (option?.value ?? this.given) as Record<string, unknown> | undefined | null;
    this.hasReadOptions = true;
    if (given === undefined || given === null) return NO_OPTIONS;
    this.member.family.warnings?.checkKeys(option ? `${this.name}.${option.name}` : this.name, given, table);
    const checked: Record<string, unknown> = {};
    // A list has a `sort` and a string a `match`, which are not options.
    for (const key in kindOf(given) === "a list" || typeof given === "string" ? NO_OPTIONS : table) {
      const value = given[key];
      if (value !== undefined) checked[key] = table[key](value, option ? `${option.name}.${key}` : key, this);
    }
    return checked as Checked<Table>;
  }

  /** `options` for a call that may be handed to `map`, whose index is then no mistake to warn of. */
  optionsIfObject<Table extends Record<string, Check<unknown>>>(table: Table): Checked<Table> {
    return kindOf(this.given) === "an object" ? this.options(table) : NO_OPTIONS;
  }

  warn(message: string): void {
    this.member.family.warnings?.sayOnce(`${this.name}: ${message}`);
  }

  /** Puts the call's name before the message of a bad argument. */
  named<T>(error: T): T {
    if (error instanceof OidexError && error.code === "bad-argument" && !error.message.startsWith(`${this.name}: `))
      error.message = `${this.name}: ${error.message}`;
    return error;
  }

  /** Runs a call that never pauses. */
  ask<Args extends unknown[], T>(subject: Subject<Args, T>, ...args: Args): T {
    try {
      this.member.begin();
      return subject(this, ...args);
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
      return await subject(this, ...args);
    } catch (error) {
      throw this.named(error);
    } finally {
      this.finish();
    }
  }

  /** Runs a call that a loop draws on. Its arguments are taken now, but its request and its errors wait for the loop. */
  loop<Args extends unknown[], T>(subject: Subject<Args, Pages<T>>, ...args: Args): AsyncGenerator<T, void> {
    try {
      return resultsOf(this.drawOn(subject(this, ...args)));
    } catch (error) {
      return resultsOf(
        this.drawOn<T>(() => {
          throw error;
        }),
      );
    }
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
    const { warnings } = this.member.family;
    // A call that takes no options is often given more than it takes, as by `map`, so only an object counts.
    if (warnings && !this.hasReadOptions && kindOf(this.given) === "an object")
      warnings.checkKeys(this.name, this.given, NO_OPTIONS);
    this.session.finish();
    warnings?.deliver();
  }
}
