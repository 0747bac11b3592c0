import type { Engine } from "../../batch/engine.js";
import type { LookupOptions, WithinOptions } from "../api/names.js";
import type { Name } from "../api/results.js";
import type { ObjectTable, TableOptions } from "../api/tables.js";
import { takenNames } from "../arguments.js";
import { tablesOfAllObjects } from "../tables/all-objects.js";
import { tableOfNames } from "../tables/lookup.js";
import { finish, follow, Handle, lead, servicesOf } from "./handle.js";

/** A table has the columns that its options ask for, which only the public types keep track of. */
type AnyTable = ObjectTable<"types" | "sizes" | "diskSizes" | "lengths">;

export class TableCalls extends Handle {
  async lookupTable(names: Iterable<Name>, options?: TableOptions & LookupOptions & WithinOptions): Promise<AnyTable> {
    const list = takenNames(names);
    const job = lead(this, (session) => tableOfNames(session, list, options));
    return follow(this, ({ engine }) => job(engine)) as Promise<AnyTable>;
  }

  allObjects(options?: TableOptions): AsyncGenerator<AnyTable, void> {
    const begin = (): Engine => lead(this, () => servicesOf(this).connection.engine);
    return tablesOfAllObjects(begin, { ...options }, () => finish(this)) as AsyncGenerator<AnyTable, void>;
  }
}
