import { pacerFor } from "../../batch/schedule/pacer.js";
import { type Described, Describer } from "../../describe/describer.js";
import { ContainingDescriber } from "../../describe/name-rev/containing.js";
import { expected, MissingError } from "../../errors.js";
import { BLOB } from "../../formats/ids/oid.js";
import type { Commits, Settled } from "../../history/commits.js";
import { jobSteps, runJob } from "../../history/jobs.js";
import { plainFullId } from "../../revision/full-id.js";
import { nodeAt } from "../../revision/range.js";
import type { Stores } from "../../revision/stores.js";
import type { Steps } from "../../steps.js";
import { toText } from "../../text.js";
import { bytesOfListed, type ListedName, listedNames, nameOf } from "../arguments.js";
import type { Call } from "../call.js";
import { answerAll, lookupQuery } from "../names/bulk.js";
import { notACommit } from "../names/commits.js";
import { lookupName, orThrow } from "../names/single.js";
import { readableRefs } from "../refs/list.js";
import type { Found, Result } from "../results.js";
import { DESCRIBE_MANY_OPTIONS, DESCRIBE_OPTIONS, type DescribeRequest, requestOf } from "./options.js";
import type { Description } from "./types.js";

/** One job's descriptions. */
class Descriptions {
  private readonly describer: Describer | ContainingDescriber;
  private blobs: Set<string> | undefined = undefined;

  /** `everyId` gives all the objects that will be asked about, so that blobs can be looked for together. */
  constructor(
    private readonly stores: Stores,
    private readonly commits: Settled,
    request: DescribeRequest,
    private readonly everyId: () => string[],
  ) {
    const Kind = request.contains ? ContainingDescriber : Describer;
    this.describer = new Kind(stores, commits, (prefix) => readableRefs(stores, prefix), request);
  }

  /** Throws a MissingError for an object of a kind that has no description. */
  *of(name: ListedName, oid: string): Steps<Result<Description>> {
    const { stores, commits, describer } = this;
    const known = commits.knownNodeOf(oid);
    const node = known >= 0 ? known : nodeAt(stores, oid, true);
    if (node !== undefined) {
      const commit = known >= 0 ? oid : commits.oidOf(node);
      return resultOf(commit, yield* describer.commit(node, commit));
    }
    const text = bytesOfListed(name);
    if (!(describer instanceof Describer)) throw notACommit(text);
    if (stores.objects.header(oid)?.type !== BLOB) throw new MissingError(text, `${text} is neither a commit nor blob`);
    this.blobs ??= new Set(this.everyId());
    return resultOf(oid, yield* describer.blob(oid, this.blobs));
  }
}

function resultOf(oid: string, described: Described): Result<Description> {
  if (described.status !== "found") return { status: "missing", reason: toText(described.reason) };
  const { tag, distance } = described;
  const text = toText(described.text);
  return tag === undefined || distance === undefined
    ? { status: "found", text, oid }
    : { status: "found", text, oid, tag: toText(tag), distance };
}

export function describe(call: Call, name: unknown = "HEAD"): Description | undefined {
  const { session: stores } = call;
  const text = nameOf(name);
  const request = requestOf(call.options(DESCRIBE_OPTIONS));
  const { oid } = orThrow(text, lookupName(stores, text, {}));
  const result = runJob(stores.history, (commits) =>
    new Descriptions(stores, commits, request, () => [oid]).of(toText(text), oid),
  );
  if (result.status !== "found") return undefined;
  const { status: _, ...description } = result;
  return description;
}

export async function describeMany(call: Call, list: unknown): Promise<Result<Description>[]> {
  const { session: host } = call;
  const names = listedNames(list, "names", call);
  const { signal, ...options } = call.options(DESCRIBE_MANY_OPTIONS);
  const request = requestOf(options);
  const resolving = {};
  // The commit table finds full ids itself.
  const areIds = names.every((name) => typeof name === "string" && plainFullId(host, name));
  const found = areIds ? undefined : await answerAll(call.engine, lookupQuery(host, resolving), names, signal);
  const idAt = (index: number): string => (names[index] as string).toLowerCase();
  const everyId = (): string[] =>
    found?.flatMap((result) => (result.status === "found" ? result.oid : [])) ?? names.map((_, index) => idAt(index));
  const lookupAt = (index: number, commits: Commits): Result<Found> => {
    if (found) return found[index];
    const oid = idAt(index);
    return commits.knownNodeOf(oid) >= 0 ? { status: "found", oid } : lookupName(host, oid, resolving);
  };
  const results: Result<Description>[] = [];
  const describeRest = function* (commits: Settled): Steps<Result<Description>[]> {
    if (names.length === 0) return results;
    for (const descriptions = new Descriptions(host, commits, request, everyId); results.length < names.length; yield) {
      try {
        const lookup = lookupAt(results.length, commits);
        results.push(lookup.status === "found" ? yield* descriptions.of(names[results.length], lookup.oid) : lookup);
      } catch (error) {
        results.push(
          error instanceof MissingError
            ? { status: "missing", reason: error.message }
            : { status: "error", error: expected(error) },
        );
      }
    }
    return results;
  };
  return pacerFor(host, signal).run(jobSteps(host.history, describeRest));
}
