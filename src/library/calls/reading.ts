import { Readable } from "node:stream";
import { streamObject } from "../../objects/stream.js";
import type { ObjectInfo } from "../../types.js";
import type { LookupOptions } from "../api/names.js";
import type { Commit, ObjectContent, ReadingQueries, Tag } from "../api/reading.js";
import type { BulkOptions, Name, Result } from "../api/results.js";
import { listOf, nameOf, resolvingOf, takenNames } from "../arguments.js";
import { contentOf } from "../names/single.js";
import { configValues } from "../reading/config.js";
import { type Reading, readAll } from "../reading/contents.js";
import { resultsOf } from "../reading/pages.js";
import { commitOf, tagOf } from "../reading/parsed.js";
import { ask, finish, Handle, lead, servicesOf } from "./handle.js";
import { requireInfo } from "./names.js";

export class ReadingCalls extends Handle implements ReadingQueries {
  read(name: Name, options?: LookupOptions): ObjectContent {
    return ask(this, (session) => contentOf(session, requireInfo(session, name, options).oid));
  }

  stream(name: Name, options?: LookupOptions): Readable & ObjectInfo {
    return ask(this, (session) => {
      const info = requireInfo(session, name, options);
      const pieces = streamObject(
        () => servicesOf(this).begin().objects.store,
        session.objects.replaced(info.oid),
        info.size,
      );
      return Object.assign(Readable.from(pieces, { objectMode: false }), info);
    });
  }

  readMany(names: Iterable<Name>, options?: LookupOptions & BulkOptions): AsyncGenerator<Result<ObjectContent>, void> {
    const start = (): Reading =>
      lead(this, (session) => ({
        resolving: resolvingOf(session, asked),
        names: listOf(taken),
        engine: servicesOf(this).connection.engine,
      }));
    const asked = { ...options };
    // A list is taken now, and any other iterable as its names are needed.
    const taken = Array.isArray(names) ? takenNames(names) : names;
    return resultsOf(readAll(start, options?.signal, () => finish(this)));
  }

  commit(name: Name): Commit {
    return ask(this, (session) => commitOf(session, nameOf(name)));
  }

  tag(name: Name): Tag {
    return ask(this, (session) => tagOf(session, nameOf(name)));
  }

  config(key: Name): string | undefined {
    return this.configAll(key).at(-1);
  }

  configAll(key: Name): string[] {
    return ask(this, (session) => configValues(session, nameOf(key)));
  }
}
