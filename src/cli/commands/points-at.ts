import { type BulkQuery, lookupQuery } from "../../library/names/bulk.js";
import { pointingAt, readableRefs } from "../../library/refs/list.js";
import { perRequest } from "../../platform/fresh.js";
import { fromText, toText } from "../../text.js";
import type { Command } from "../context.js";
import { usageOf } from "../help.js";
import { has, parseOptions } from "../input/options.js";
import { answerNames, NAME_OPTIONS } from "../name-command.js";
import { printable } from "../output/messages.js";

interface Pointed {
  oid: string;
  refs: string[];
}

export const pointsAt: Command = (args, context) => {
  const usage = usageOf("points-at");
  const { options, operands } = parseOptions(args, NAME_OPTIONS, usage);
  const { session } = context;
  const refs = perRequest(session.requests, () => readableRefs(session, "refs/"));
  const withRefs = (oid: string): { status: "found" } & Pointed => ({
    status: "found",
    oid,
    refs: pointingAt(session, refs(), oid).map(({ name }) => toText(name)),
  });
  const lookup = lookupQuery(session, {});
  const query: BulkQuery<Pointed> = {
    stores: session,
    job: lookup.job,
    fromRow: (_chunk, _row, _index, oid) => withRefs(oid),
    fromName(name) {
      const result = lookup.fromName(name);
      return result.status === "found" ? withRefs(result.oid) : result;
    },
  };
  // With one object the refs are enough. With more, each line says whose it is.
  const isLabelled = operands.length > 1 || has(options, "--stdin");
  const text = ({ oid, refs: names }: Pointed): string[] =>
    names.map((ref) => (isLabelled ? `${oid} ` : "") + printable(fromText(ref)));
  return answerNames({ query, text }, options, operands, usage, context);
};
