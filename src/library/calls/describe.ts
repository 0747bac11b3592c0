import type { DescribeOptions, DescribeQueries, Description } from "../api/describe.js";
import type { BulkOptions, Name, Result } from "../api/results.js";
import { takenNames } from "../arguments.js";
import { describeAll, describeName, requestOf } from "../history/describe.js";
import { ask, follow, Handle, lead } from "./handle.js";

export class DescribeCalls extends Handle implements DescribeQueries {
  describe(name: Name = "HEAD", options?: DescribeOptions): Description | undefined {
    return ask(this, (session) => describeName(session, name, options));
  }

  async describeMany(names: Iterable<Name>, options?: DescribeOptions & BulkOptions): Promise<Result<Description>[]> {
    const list = takenNames(names);
    const request = lead(this, () => requestOf(options));
    return follow(this, (connection) => describeAll(connection, list, request, options?.signal));
  }
}
