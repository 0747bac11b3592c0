import { UnsupportedError } from "../../../errors.js";
import { isAbsolute, pathFrom, readText } from "../../../platform/files.js";
import { HiddenRefsConflict, RefSelection } from "../../../refs/selection.js";
import { evaluate } from "../../../revision/evaluate.js";
import { QuietReflogError } from "../../../revision/reflog.js";
import type { Session } from "../../../session.js";
import { splitSetting } from "../../../setup/command-config.js";
import { currentTime } from "../../../setup/environment.js";
import { followGitFile, isGitDirectory } from "../../../setup/git-directory.js";
import { parseDateExactly } from "../../../syntax/date/parse.js";
import { quoteShell } from "../../../syntax/quoting.js";
import type { ByteString } from "../../../text.js";
import type { Command, Context } from "../../context.js";
import { usageOf } from "../../help.js";
import { requirePath } from "../../input/file-arguments.js";
import { currentDirectory } from "../../input/global-options.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";
import { Printer } from "./printer.js";
import { printRange } from "./ranges.js";
import { LOCAL_VARIABLES, RepositoryFacts } from "./repository-facts.js";

const AGE_FLAGS: Record<string, string> = {
  "--since": "--max-age",
  "--after": "--max-age",
  "--before": "--min-age",
  "--until": "--min-age",
};

/** Answers the two options that need no repository, taking them from the front of `args`. */
function answerAnywhere(args: ByteString[], { env, out }: Context): boolean {
  if (args[0] === "--local-env-vars") {
    args.shift();
    out.line(LOCAL_VARIABLES.join("\n"));
    return true;
  }
  if (args[0] !== "--resolve-git-dir") return false;
  const [, path] = args.splice(0, 2);
  if (path === undefined) throw fatal("--resolve-git-dir requires an argument");
  const cwd = currentDirectory();
  const gitDir = isGitDirectory(pathFrom(cwd, path), cwd, env) ? path : followGitFile(path, cwd, env);
  if (gitDir === undefined) throw fatal(`not a gitdir '${path}'`);
  out.line(gitDir);
  return true;
}

/** One run. Each argument is acted on as it comes, so an option affects only what follows it. */
class RevParse {
  private readonly session: Session;
  private readonly printer: Printer;
  private readonly facts: RepositoryFacts;
  private readonly selection: RefSelection;
  private readonly hasSeparator: boolean;
  private expecting: "anything" | "no options" | "paths to check" | "paths" = "anything";
  private verified: { oid: string; name: ByteString; isExcluded: boolean }[] = [];
  private isVerifying = false;
  private isQuiet = false;
  private prefixesPaths = false;

  constructor(
    private readonly args: ByteString[],
    private readonly context: Context,
  ) {
    const { session } = context;
    this.session = session;
    this.printer = new Printer(context);
    this.facts = new RepositoryFacts(session);
    this.selection = new RefSelection(session.refs, () => session.settings().config, session.env("GIT_NAMESPACE"));
    this.hasSeparator = args.includes("--");
  }

  run(): void {
    const { args, printer } = this;
    while (args.length > 0) {
      if (this.expecting === "anything" && answerAnywhere(args, this.context)) continue;
      const argument = args.shift() as ByteString;
      if (this.expecting.startsWith("paths")) this.path(argument, false);
      else if (argument === "--") this.separator(argument, "paths");
      else if (this.expecting === "anything" && argument.startsWith("-")) this.option(argument);
      else if (!printRange(this.session, printer, argument)) this.revision(argument);
    }
    const [only, second] = this.verified;
    if (only && !second) printer.revision(only.oid, only.name, only.isExcluded);
    else if ((only || !this.showFallback()) && this.isVerifying) throw this.notSingle();
  }

  private revision(argument: ByteString): void {
    const name = argument.replace(/^\^/, "");
    const isExcluded = name !== argument;
    const outcome = evaluate(this.session, name, { isQuiet: this.isQuiet, prefix: this.facts.prefix, mayLeap: true });
    if (outcome.status === "found") {
      if (this.isVerifying) this.verified.push({ oid: outcome.oid, name, isExcluded });
      else this.printer.revision(outcome.oid, name, isExcluded);
      return;
    }
    if (this.isVerifying) throw this.notSingle();
    if (this.hasSeparator) throw fatal(`bad revision '${argument}'`);
    this.expecting = "paths to check";
    this.path(argument, true);
  }

  private path(argument: ByteString, mayBeRevision: boolean): void {
    const { prefix } = this.facts;
    const isShown = this.showPath(this.prefixesPaths && !isAbsolute(argument) ? prefix + argument : argument);
    if (isShown && this.expecting === "paths to check") requirePath(this.session, prefix, argument, mayBeRevision);
  }

  private showPath(path: ByteString): boolean {
    const { printer } = this;
    this.showFallback();
    if (printer.showsPaths && printer.showsOthers) printer.item(path);
    return printer.showsPaths && printer.showsOthers;
  }

  private separator(argument: ByteString, next: "paths" | "no options"): void {
    this.expecting = next;
    if (this.printer.showsFlags || this.printer.showsRevisions) this.showPath(argument);
  }

  private showFallback(): boolean {
    const { fallback } = this.printer;
    this.printer.fallback = undefined;
    const outcome = fallback === undefined ? undefined : evaluate(this.session, fallback, {});
    if (outcome?.status === "found") this.printer.revision(outcome.oid, fallback);
    return outcome?.status === "found";
  }

  private notSingle(): Exit {
    return this.isQuiet ? new Exit(1) : fatal("Needed a single revision");
  }

  private option(argument: ByteString): void {
    if (this.plainOption(argument) || this.valueOption(...splitSetting(argument))) return;
    const lines = this.facts.answer(argument);
    for (const line of lines ?? []) this.context.out.line(line);
    const refs = lines ? [] : this.selection.take(argument);
    for (const { oid, shown } of refs ?? []) this.printer.revision(oid, shown);
    if (!refs && this.printer.flag(argument) && this.isVerifying) throw this.notSingle();
  }

  private plainOption(option: ByteString): boolean {
    const { printer } = this;
    if (option === "--revs-only") printer.showsOthers = false;
    else if (option === "--no-revs") printer.showsRevisions = false;
    else if (option === "--flags") printer.showsPaths = false;
    else if (option === "--no-flags") printer.showsFlags = false;
    else if (option === "--verify") this.startVerifying();
    else if (option === "--quiet" || option === "-q") this.isQuiet = true;
    else if (option === "--sq") printer.isQuoted = true;
    else if (option === "--not") printer.isNegated = !printer.isNegated;
    else if (option === "--symbolic") printer.names = "as written";
    else if (option === "--symbolic-full-name") printer.names = "full";
    else if (option === "--end-of-options") this.separator(option, "no options");
    else if (option === "--default") printer.fallback = this.valueOf(option);
    else if (option === "--git-path") this.context.out.line(this.facts.gitPath(this.valueOf(option)));
    else if (option.startsWith("-n"))
      printer.revListFlags(...(option === "-n" ? [option, this.valueOf(option)] : [option]));
    else if (option === "--bisect") this.showBisection();
    else if (option === "--prefix") {
      this.facts.prefix = this.valueOf(option);
      this.prefixesPaths = true;
    } else return false;
    return true;
  }

  private valueOption(option: ByteString, value: ByteString | null): boolean {
    const { printer, session } = this;
    if (option === "--short") {
      this.startVerifying();
      printer.abbreviation = { length: value === null ? undefined : Number.parseInt(value, 10) || 0 };
    } else if (option === "--abbrev-ref") {
      if (value !== null && value !== "strict" && value !== "loose")
        throw fatal(`unknown mode for --abbrev-ref: ${value}`);
      printer.shortRefs = value ?? (session.settings().warnAmbiguousRefs ? "strict" : "loose");
    } else if (option === "--path-format") {
      if (value === null) throw fatal("--path-format requires an argument");
      if (value !== "absolute" && value !== "relative") throw fatal(`unknown argument to --path-format: ${value}`);
      this.facts.pathFormat = value;
    } else if (option === "--output-object-format") this.checkOutputFormat(value);
    else if (value === null) return false;
    else if (option === "--disambiguate")
      for (const oid of session.shortIds.matches(value)) printer.revision(oid, undefined);
    else if (Object.hasOwn(AGE_FLAGS, option)) {
      printer.revListFlags(`${AGE_FLAGS[option]}=${parseDateExactly(value, currentTime(session.env))}`);
    } else return false;
    return true;
  }

  private checkOutputFormat(format: ByteString | null): void {
    const { hash, compatHash } = this.session.location.format;
    if (format === null) throw fatal("no object format specified");
    if (format === "storage" || format === hash.name) {
      // Git then also takes ids in the other algorithm, which would need translating.
      if (compatHash === undefined) return;
    } else if (format !== compatHash) throw fatal(`unsupported object format: ${format}`);
    throw new UnsupportedError(`--output-object-format=${format}`);
  }

  private showBisection(): void {
    const refs = this.session.refs.list("refs/bisect/");
    const [bad = "bad", good = "good"] = readText(`${this.session.location.gitDir}/BISECT_TERMS`)?.split("\n") ?? [];
    for (const verdict of [bad, good]) {
      for (const { name, oid } of refs)
        if (name.startsWith(`refs/bisect/${verdict}`)) this.printer.revision(oid, name, verdict === good);
    }
  }

  private startVerifying(): void {
    this.isVerifying = true;
    this.printer.showsFlags = false;
    this.printer.showsPaths = false;
  }

  private valueOf(option: ByteString): ByteString {
    const value = this.args.shift();
    if (value === undefined) throw fatal(`${option} requires an argument`);
    return value;
  }
}

export const revParse: Command = (args, context) => {
  if (args[0] === "-h") throw new Exit(EXIT_USAGE, `${usageOf("rev-parse")}\n`);
  if (args[0] === "--parseopt") throw new UnsupportedError("--parseopt");
  if (args[0] === "--sq-quote") {
    context.out.line(
      args
        .slice(1)
        .map((argument) => ` ${quoteShell(argument)}`)
        .join(""),
    );
    return 0;
  }
  const rest = [...args];
  while (answerAnywhere(rest, context));
  try {
    if (rest.length > 0 || args.length === 0) new RevParse(rest, context).run();
  } catch (error) {
    if (error instanceof QuietReflogError) return 128;
    throw error instanceof HiddenRefsConflict ? new Exit(255, labelled("error", error.message)) : error;
  }
  return 0;
};
