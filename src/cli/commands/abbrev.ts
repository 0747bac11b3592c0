import { RowWriter } from "../../batch/names/row-writer.js";
import { abbreviationQuery } from "../../library/names/bulk.js";
import { abbreviationsWithin } from "../../library/names/within.js";
import type { Command } from "../context.js";
import { usageOf } from "../help.js";
import { has, numberOption, parseOptions } from "../input/options.js";
import { answerNames, hintOption, NAME_OPTIONS, withinOption } from "../name-command.js";

export const abbrev: Command = (args, context) => {
  const usage = usageOf("abbrev");
  const { options, operands } = parseOptions(
    args,
    { ...NAME_OPTIONS, "--min": "value", "--among": "value", "--avoid-refs": "flag", "--within": "value" },
    usage,
  );
  const abbreviating = {
    minLength: numberOption(options, "--min", "a whole number", Number.isInteger, usage),
    among: hintOption(options, "--among", usage),
    avoidRefs: has(options, "--avoid-refs"),
  };
  const query = abbreviationQuery(context.session, abbreviating);
  const within = withinOption(options);
  const scope = within && abbreviationsWithin(context.session, within, abbreviating);
  const writer = RowWriter.lineOf("abbreviation");
  return answerNames(
    { query, text: ({ abbreviation }) => [abbreviation], writer, scope },
    options,
    operands,
    usage,
    context,
  );
};
