import { readableRefs, targetsOf } from "../../library/history/refs.js";
import { type BulkQuery, lookupQuery } from "../../library/names/bulk.js";
import { perRequest } from "../../platform/fresh.js";
import type { Stores } from "../../revision/stores.js";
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

function refsByTarget(stores: Stores): Map<string, string[]> {
  const names = new Map<string, string[]>();
  for (const ref of readableRefs(stores, "refs/")) {
    for (const target of targetsOf(stores, ref)) {
      const known = names.get(target);
      if (known) known.push(toText(ref.name));
      else names.set(target, [toText(ref.name)]);
    }
  }
  return names;
}

export const pointsAt: Command = (args, context) => {
  const usage = usageOf("points-at");
  const { options, operands } = parseOptions(args, NAME_OPTIONS, usage);
  const { session } = context;
  const targets = perRequest(session.requests, () => refsByTarget(session));
  const withRefs = (oid: string): { status: "found" } & Pointed => ({
    status: "found",
    oid,
    refs: targets().get(oid) ?? [],
  });
  const lookup = lookupQuery(session, { hint: undefined, clues: undefined });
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
  const text = ({ oid, refs }: Pointed): string[] =>
    refs.map((ref) => (isLabelled ? `${oid} ` : "") + printable(fromText(ref)));
  return answerNames({ query, text }, options, operands, usage, context);
};
