import { RowWriter } from "../../batch/names/row-writer.js";
import { secondsOf } from "../../library/arguments.js";
import { lookupQuery } from "../../library/names/bulk.js";
import { resolvingOf } from "../../library/names/options.js";
import { lookupWithin } from "../../library/names/within.js";
import { toText } from "../../text.js";
import type { Command } from "../context.js";
import { usageOf } from "../help.js";
import { lastValue, parseOptions } from "../input/options.js";
import { answerNames, hintOption, NAME_OPTIONS, withinOption } from "../name-command.js";

export const resolve: Command = (args, context) => {
  const usage = usageOf("resolve");
  const kinds = {
    ...NAME_OPTIONS,
    "--hint": "value",
    "--reachable-from": "value",
    "--before": "value",
    "--subject": "value",
    "--within": "value",
  } as const;
  const { options, operands } = parseOptions(args, kinds, usage);
  const [before, subject] = ["--before", "--subject"].map((name) => lastValue(options, name));
  const hint = hintOption(options, "--hint", usage);
  const resolving = resolvingOf(context.session, {
    narrow: true,
    hint,
    reachableFrom: options.flatMap(({ name, value = "" }) => (name === "--reachable-from" ? value : [])),
    before: before === undefined ? undefined : secondsOf(toText(before), "--before", context.session),
    subject,
  });
  const query = lookupQuery(context.session, resolving);
  const within = withinOption(options);
  const scope = within && lookupWithin(context.session, within);
  const writer = RowWriter.lineOf("objectname");
  return answerNames({ query, text: ({ oid }) => [oid], writer, scope }, options, operands, usage, context);
};
