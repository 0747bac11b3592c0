import { idFeed } from "../../../batch/feeds/lists.js";
import { UnsupportedError } from "../../../errors.js";
import { mailmapAtHand } from "../../../mailmap/sources.js";
import { idsAsStored, idsInOrder } from "../../../objects/enumerate.js";
import { standardInput } from "../../../platform/stdio.js";
import { hasPromisorRemote } from "../../../setup/promisors.js";
import type { ByteString } from "../../../text.js";
import type { Command, Context } from "../../context.js";
import { usageOf } from "../../help.js";
import { has, isOn, modeOf, type Option, type OptionKind, parseOptions } from "../../input/options.js";
import { usageError } from "../../output/messages.js";
import { Batch } from "./batch.js";
import { runCommands } from "./batch-command.js";
import { answerLineByLine } from "./dialogue.js";
import { type Filter, parseFilter } from "./filter.js";
import { DEFAULT_FORMAT, parseFormat } from "./format.js";
import type { BatchOptions } from "./replies.js";
import { showObject } from "./single.js";

const MODES = ["-e", "-p", "-t", "-s", "--textconv", "--filters", "--batch-all-objects"];
const BATCH_MODES = ["--batch", "--batch-check", "--batch-command"];
const SWITCHES = ["buffer", "follow-symlinks", "unordered", "use-mailmap", "mailmap", "allow-unknown-type"];
const FLAGS = [
  ...MODES,
  "-z",
  "-Z",
  "--no-filter",
  "--no-path",
  ...SWITCHES.flatMap((name) => [`--${name}`, `--no-${name}`]),
];
const KINDS: Record<string, OptionKind> = {
  ...Object.fromEntries(FLAGS.map((name) => [name, "flag"])),
  ...Object.fromEntries(BATCH_MODES.map((name) => [name, "optional"])),
  "--filter": "value",
  "--path": "value",
};

function usesMailmap(options: Option[]): boolean {
  return options.findLast(({ name }) => name.endsWith("mailmap"))?.name.startsWith("--no-") === false;
}

async function runBatch(mode: Option, options: Option[], filter: Filter | undefined, context: Context): Promise<void> {
  const outputTerminator = has(options, "-Z") ? "\0" : "\n";
  const terminator = has(options, "-z", "-Z") ? "\0" : "\n";
  const isAllObjects = has(options, "--batch-all-objects");
  const pieces = parseFormat(mode.value ?? DEFAULT_FORMAT, outputTerminator);
  const followsLinks = isOn(options, "--follow-symlinks");
  const batchOptions: BatchOptions = {
    pieces,
    outputTerminator,
    followsLinks,
    filter,
    isAllObjects,
    usesMailmap: usesMailmap(options),
  };
  const newBatch = (): Batch => new Batch(batchOptions, context);
  // Git reports a mailmap that it cannot read before the first answer, whether or not any answer needs it.
  if (batchOptions.usesMailmap) mailmapAtHand(context.session);
  const contents = mode.name === "--batch" ? "all" : "none";
  if (isAllObjects) {
    const { session } = context;
    const { store } = session.objects;
    if (hasPromisorRemote(session.settings().config, session.location.format, session.report))
      session.report?.("warning", "This repository uses promisor remotes. Some objects may not be loaded.");
    await newBatch().run(
      idFeed(isOn(options, "--unordered") ? idsAsStored(store) : idsInOrder(store), store.packSet().objectCount),
      contents,
    );
    return;
  }
  const isBuffered = isOn(options, "--buffer");
  const input = isBuffered
    ? standardInput()
    : await answerLineByLine(standardInput(), terminator, mode.name, batchOptions, context);
  if (!input) return;
  const batch = newBatch();
  if (mode.name === "--batch-command") await runCommands(batch, input, terminator, isBuffered, context);
  else await batch.run(batch.lineFeed(input, terminator, false), contents);
}

export const catFile: Command = async (args, context) => {
  // As in git, a missing repository is reported before a wrong option.
  context.session.checkOpen();
  const usage = usageOf("cat-file");
  const { options, operands } = parseOptions(args, KINDS, usage);
  const refuse = (message: ByteString): Error => usageError(message, usage);
  const mode = modeOf(options, MODES, usage);
  const [batchMode, secondBatchMode] = options.filter(({ name }) => BATCH_MODES.includes(name));
  if (secondBatchMode) throw refuse("only one batch option may be specified");
  const sinceReset = options.slice(options.findLastIndex(({ name }) => name === "--no-filter") + 1);
  const filter = parseFilter(
    sinceReset.flatMap(({ name, value }) => (name === "--filter" ? [value ?? ""] : [])),
    batchMode !== undefined,
  );

  if (mode === "--textconv" || mode === "--filters") throw new UnsupportedError(mode);
  if (isOn(options, "--path")) throw refuse("'--path' needs '--filters' or '--textconv'");

  if (batchMode) {
    if (mode && mode !== "--batch-all-objects") throw refuse(`'${mode}' is incompatible with batch mode`);
    if (operands.length > 0) throw refuse("batch modes take no arguments");
    await runBatch(batchMode, options, filter, context);
    return 0;
  }
  const needsBatch = ["--buffer", "--no-buffer", "--batch-all-objects", "-z", "-Z"].find((name) => has(options, name));
  if (needsBatch || isOn(options, "--follow-symlinks"))
    throw refuse(`'${needsBatch ?? "--follow-symlinks"}' requires a batch mode`);
  if (operands.length !== (mode ? 1 : 2))
    throw refuse(mode ? `'${mode}' takes exactly one <object>` : "expected <type> and <object>, or an option");
  const mailmap = usesMailmap(options) ? mailmapAtHand(context.session) : undefined;
  return showObject(mode ?? operands[0], mode !== undefined, operands[operands.length - 1], mailmap, context);
};
