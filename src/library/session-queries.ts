import { ChangeCalls } from "./calls/changes.js";
import { DescribeCalls } from "./calls/describe.js";
import { Handle, type Services, servicesOf } from "./calls/handle.js";
import { HistoryCalls } from "./calls/history.js";
import { NameCalls } from "./calls/names.js";
import { ReadingCalls } from "./calls/reading.js";
import { RefCalls } from "./calls/refs.js";
import { TableCalls } from "./calls/tables.js";

const SUBJECTS = [NameCalls, TableCalls, ReadingCalls, HistoryCalls, RefCalls, DescribeCalls, ChangeCalls];
type Calls = NameCalls & TableCalls & ReadingCalls & HistoryCalls & RefCalls & DescribeCalls & ChangeCalls;

class AllCalls extends Handle {
  close(): void {
    servicesOf(this).close();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

for (const { prototype } of SUBJECTS) {
  const { constructor: _, ...calls } = Object.getOwnPropertyDescriptors(prototype);
  Object.defineProperties(AllCalls.prototype, calls);
}

/** The library's questions, put to one session: the calls of every subject, as the methods of one class. */
export const SessionQueries = AllCalls as unknown as new (services: Services) => AllCalls & Calls;
