import { basename } from "node:path";
import { expected, OidexError } from "../../errors.js";
import { isDirectory, listDirectory, lstat, parentOf, pathBelow, pathFrom, realPath } from "../../platform/files.js";
import { Session } from "../../session.js";
import type { Environment } from "../../setup/environment.js";
import type { Steps } from "../../steps.js";
import type { ByteString } from "../../text.js";
import { badArgument } from "../arguments.js";
import { Checkout, type Entry } from "./checkout.js";
import { holdsRepository, inRealFolder, Survey } from "./survey.js";
import type { FileDatesOptions } from "./types.js";

export interface DatingOptions extends FileDatesOptions {
  /** Of the files in folders, only those whose names end so get dates. */
  suffix?: ByteString;
}

/** The work tree that a folder is in, or why git would find none. */
type Home = Checkout | OidexError;

function failure(error: OidexError): Entry {
  return { key: "", result: { status: "error", error } };
}

/** Goes through files and folders on disk, and gives each to the checkout that it is in. */
class Surveyor {
  readonly survey = new Survey();
  /** By the top of each. */
  readonly checkouts = new Map<ByteString, Checkout>();
  private readonly homes = new Map<ByteString, Home>();
  /** The folders that wait to be listed. */
  private readonly waiting: [folder: ByteString, home: Home][] = [];

  constructor(
    private readonly env: Environment,
    private readonly options: DatingOptions,
  ) {}

  /** A folder that is asked for by name is listed even if it is untracked. */
  addNamed(path: ByteString): void {
    const folder = isDirectory(path) ? realPath(path) : undefined;
    if (folder !== undefined) this.addListing(folder, this.homeOf(folder));
    const file = inRealFolder(path);
    // A link to a folder is also a file, with a history of its own.
    if (folder === undefined || lstat(file)?.isSymbolicLink())
      this.survey.files.set(file, this.entryOf(file, "", this.homeOf(parentOf(file))));
  }

  /** For an untracked folder that proves to have been committed once, so that the files in it may have dates. */
  addOnceTracked(checkout: Checkout, entry: Entry): void {
    const folder = pathFrom(checkout.top, entry.key.slice(0, -1));
    if (basename(folder) !== "node_modules") this.addListing(folder, checkout);
    else entry.result = failure(badArgument(`'${folder}' is not looked into unless it is named`)).result;
  }

  *listWaiting(): Steps<void> {
    for (let next = this.waiting.pop(); next; next = this.waiting.pop()) {
      const [folder, home] = next;
      try {
        for (const name of listDirectory(folder)) {
          if (name === ".git") continue;
          const path = pathFrom(folder, name);
          const stats = lstat(path);
          if (stats?.isDirectory()) this.addFolder(path, holdsRepository(path) ? this.homeOf(path) : home);
          else if (name.endsWith(this.options.suffix ?? "")) this.survey.files.set(path, this.entryOf(path, "", home));
          const target = stats?.isSymbolicLink() && isDirectory(path) ? realPath(path) : undefined;
          if (target !== undefined) this.addFolder(target, this.homeOf(target));
          yield;
        }
      } catch (error) {
        this.survey.unlisted.set(folder, failure(expected(error)));
      }
    }
  }

  /** Each real folder is listed once, which is what ends a loop of links. */
  private addListing(folder: ByteString, home: Home): void {
    const { listed, unlisted } = this.survey;
    if (listed.has(folder)) return;
    listed.add(folder);
    unlisted.delete(folder);
    this.waiting.push([folder, home]);
  }

  private addFolder(folder: ByteString, home: Home): void {
    const { listed, unlisted } = this.survey;
    if (listed.has(folder)) return;
    try {
      if (home instanceof Checkout && (folder === home.top || home.tracks(`${pathBelow(home.top, folder)}/`)))
        this.addListing(folder, home);
      else unlisted.set(folder, this.entryOf(folder, "/", home));
    } catch (error) {
      unlisted.set(folder, failure(expected(error)));
    }
  }

  private entryOf(path: ByteString, ending: "" | "/", home: Home): Entry {
    return home instanceof Checkout ? home.entryOf(pathBelow(home.top, path) + ending) : failure(home);
  }

  private homeOf(folder: ByteString): Home {
    let home = this.homes.get(folder);
    if (!home) {
      home = this.open(folder);
      this.homes.set(folder, home);
    }
    return home;
  }

  private open(folder: ByteString): Home {
    let session: Session | undefined;
    try {
      session = Session.open(folder, this.env, [], undefined);
      const top = session.location.workTree;
      if (top === undefined || pathBelow(top, folder) === undefined)
        throw new OidexError("not-a-repository", `'${folder}' is in no work tree`);
      if (!this.checkouts.has(top)) {
        this.checkouts.set(top, new Checkout(session, top, this.options));
        session = undefined;
      }
      return this.checkouts.get(top) as Checkout;
    } catch (error) {
      return expected(error);
    } finally {
      session?.close();
    }
  }
}

/** The job of `fileDates`, for absolute paths. */
export function* dateFiles(paths: ByteString[], env: Environment, options: DatingOptions): Steps<Survey> {
  const surveyor = new Surveyor(env, options);
  const { checkouts } = surveyor;
  try {
    for (const path of paths) {
      surveyor.addNamed(path);
      yield;
    }
    // Only a folder that was once tracked, and no longer is, makes this go round again for the same checkout.
    for (;;) {
      yield* surveyor.listWaiting();
      const checkout = [...checkouts.values()].find(({ hasUndated }) => hasUndated);
      if (!checkout) break;
      for (const entry of yield* checkout.findUpdates())
        if (entry.key.endsWith("/") && entry.result.status === "found") surveyor.addOnceTracked(checkout, entry);
    }
    if (options.created) for (const checkout of checkouts.values()) yield* checkout.findCreations();
    return surveyor.survey;
  } finally {
    for (const checkout of checkouts.values()) checkout.close();
  }
}
