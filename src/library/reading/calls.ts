import { Readable } from "node:stream";
import { ConfigError } from "../../errors.js";
import { mailmapOf } from "../../mailmap/sources.js";
import { streamObject } from "../../objects/stream.js";
import { pathFrom } from "../../platform/files.js";
import { commandConfig } from "../../setup/command-config.js";
import { type ByteString, toText } from "../../text.js";
import type { ObjectInfo } from "../../types.js";
import { badArgument, flag, listedNames, listOf, nameOf, type OptionTable } from "../arguments.js";
import type { Call } from "../call.js";
import { INFO_MANY_OPTIONS, info } from "../names/calls.js";
import { contentOf } from "../names/single.js";
import type { Pages } from "../pages.js";
import type { Result } from "../results.js";
import { readAll } from "./contents.js";
import { commitOf, tagOf } from "./parsed.js";
import type { Commit, MailmapOptions, ObjectContent, Tag } from "./types.js";

const MAILMAP_OPTIONS = { mailmap: flag } satisfies OptionTable<MailmapOptions>;

export function read(call: Call, name: unknown): ObjectContent {
  return contentOf(call.session, info(call, name).oid);
}

export function stream(call: Call, name: unknown): Readable & ObjectInfo {
  const found = info(call, name);
  const pieces = streamObject(
    () => call.member.begin().objects.store,
    call.session.objects.replaced(found.oid),
    found.size,
  );
  return Object.assign(Readable.from(pieces, { objectMode: false }), found);
}

export function readMany(call: Call, names: unknown): Pages<Result<ObjectContent>> {
  // A list is taken now, and any other iterable as its names are needed.
  const list = Array.isArray(names) ? listedNames(names, "names", call) : listOf(names, "names");
  const options = call.options(INFO_MANY_OPTIONS);
  return () => readAll(call, list, options);
}

export function commit(call: Call, name: unknown): Commit {
  const { mailmap } = call.options(MAILMAP_OPTIONS);
  const parsed = commitOf(call.session, nameOf(name));
  if (!mailmap) return parsed;
  const people = mailmapOf(call.session);
  return { ...parsed, author: people.person(parsed.author), committer: people.person(parsed.committer) };
}

export function tag(call: Call, name: unknown): Tag {
  const { mailmap } = call.options(MAILMAP_OPTIONS);
  const parsed = tagOf(call.session, nameOf(name));
  return mailmap && parsed.tagger ? { ...parsed, tagger: mailmapOf(call.session).person(parsed.tagger) } : parsed;
}

export function config(call: Call, key: unknown): string | undefined {
  return configAll(call, key).at(-1);
}

/** Every value of a key, in the order that git reads them. As `git config` prints it, a key with no `=` is empty. */
export function configAll({ session }: Call, key: unknown): string[] {
  let normal: ByteString;
  try {
    normal = commandConfig(() => undefined, [[nameOf(key, "key"), null]])[0].key;
  } catch (error) {
    throw error instanceof ConfigError ? badArgument(error.detail ?? error.message) : error;
  }
  const entries = session.settings().config.all(normal);
  return entries.map(({ value }) => toText(value ?? ""));
}

export function gitPath({ session }: Call, path: unknown): string {
  return toText(pathFrom(session.location.base, session.shownGitPath(nameOf(path, "path"))));
}
