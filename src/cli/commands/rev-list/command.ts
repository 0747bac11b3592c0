import { UnsupportedError } from "../../../errors.js";
import { AbsentCommitError } from "../../../history/commits.js";
import { countCommits, EVERYTHING, type Tip, type WalkOptions, walk } from "../../../history/walk.js";
import { listDirectory, stat } from "../../../platform/files.js";
import { standardInput } from "../../../platform/stdio.js";
import { HiddenRefsConflict, RefSelection } from "../../../refs/selection.js";
import type { Ref } from "../../../refs/store.js";
import { tipsAt, tipsOf } from "../../../revision/range.js";
import { isInWorkTree } from "../../../revision/tree-path.js";
import type { Session } from "../../../session.js";
import { splitSetting } from "../../../setup/command-config.js";
import type { ByteString } from "../../../text.js";
import type { Command, Context } from "../../context.js";
import { usageOf } from "../../help.js";
import { namesFile, requirePath, SEPARATOR_ADVICE } from "../../input/file-arguments.js";
import { readLines } from "../../input/lines.js";
import { EXIT_USAGE, Exit, fatal, labelled } from "../../output/messages.js";

const OUTPUT_FLAGS = ["--count", "--left-right", "--parents", "--abbrev-commit"];
/** The options that git takes on standard input too, and oidex declines. */
const DECLINED_ON_STDIN = /^--(bisect|reflog|indexed-objects|alternate-refs|(no|do)-walk|single-worktree|(no-)?filter)/;

function integerOf(text: ByteString): number {
  if (!/^\s*[+-]?\d+$/.test(text) || Math.abs(Number(text)) >= 2 ** 31) throw fatal(`'${text}': not an integer`);
  return Number(text);
}

/** To git, a negative limit is no limit. */
function limitOf(text: ByteString): number {
  const limit = integerOf(text);
  return limit < 0 ? Infinity : limit;
}

/** The HEAD of this work tree and of every other, which `--all` takes beside the refs. */
function everyHead({ refs, location }: Session): Ref[] {
  const { gitDir, commonDir } = location;
  const linked = listDirectory(`${commonDir}/worktrees`).filter(
    (id) => `${commonDir}/worktrees/${id}` !== gitDir && stat(`${commonDir}/worktrees/${id}/gitdir`),
  );
  const names = [
    "HEAD",
    ...(gitDir === commonDir ? [] : ["main-worktree/HEAD"]),
    ...linked.map((id) => `worktrees/${id}/HEAD`),
  ];
  return names.flatMap((name) => {
    const { oid } = refs.follow(name);
    return oid === undefined ? [] : [{ name, oid }];
  });
}

/** What the arguments ask for. */
class Request {
  readonly tips: Tip[] = [];
  readonly limits: WalkOptions = { ...EVERYTHING };
  readonly flags = new Set<ByteString>();
  isReversed = false;
  hasInput = false;
  private hasReadStdin = false;
  private readonly selection: RefSelection;

  constructor(private readonly session: Session) {
    this.selection = new RefSelection(session.refs, () => session.settings().config, session.env("GIT_NAMESPACE"));
  }

  /** `--not` and `--end-of-options` hold to the end of their own list: the command line, or standard input. */
  read(list: ByteString[], isStdin: boolean): void {
    const separator = list.indexOf("--");
    if (separator >= 0 && separator < list.length - 1) throw new UnsupportedError("limiting by path");
    const args = separator < 0 ? list : list.slice(0, separator);
    let isNegated = false;
    let takesOptions = true;
    for (let index = 0; index < args.length; index++) {
      const argument = args[index];
      if (!takesOptions || !argument.startsWith("-"))
        this.revision(args, index, isNegated, isStdin || separator >= 0, isStdin);
      else if (argument === "--not") isNegated = !isNegated;
      else if (argument === "--end-of-options") takesOptions = false;
      else if (isStdin) {
        if (this.refOption(argument, isNegated)) continue;
        if (/^--(glob|exclude)$/.test(argument)) throw fatal(`Option '${argument}' requires a value`);
        throw DECLINED_ON_STDIN.test(argument)
          ? new UnsupportedError(argument)
          : fatal(`invalid option '${argument}' in --stdin mode`);
      } else if (["-n", "--max-count", "--glob", "--exclude", "--exclude-hidden"].includes(argument)) {
        if (++index === args.length)
          throw argument === "-n"
            ? new Exit(128, "error: -n requires an argument\n")
            : fatal(`Option '${argument}' requires a value`);
        this.option(`${argument === "-n" ? "--max-count" : argument}=${args[index]}`, isNegated);
      } else this.option(argument, isNegated);
    }
  }

  private revision(
    args: ByteString[],
    index: number,
    isNegated: boolean,
    cannotBePath: boolean,
    trustsFullIds: boolean,
  ): void {
    const { session } = this;
    const { prefix } = session.location;
    const argument = args[index];
    const tips = tipsOf(session, argument, isNegated, { trustsFullIds });
    if (!tips) {
      if (cannotBePath || argument.startsWith("^")) throw fatal(`bad revision '${argument}'`);
      for (const [place, path] of args.slice(index).entries()) requirePath(session, prefix, path, place === 0);
      throw new UnsupportedError("limiting by path");
    }
    const name = argument.replace(/^\^/, "");
    if (!cannotBePath && isInWorkTree(session.location) && !name.startsWith("-") && namesFile(session, prefix, name)) {
      throw fatal(`ambiguous argument '${name}': both revision and filename\n${SEPARATOR_ADVICE}`);
    }
    this.tips.push(...tips);
    this.hasInput = true;
  }

  private refOption(argument: ByteString, isNegated: boolean): boolean {
    const refs = this.selection.take(argument, argument === "--all" ? everyHead(this.session) : []);
    for (const { oid, shown } of refs ?? []) this.tips.push(...tipsAt(this.session, oid, shown, isNegated));
    this.hasInput ||= refs !== undefined && !argument.startsWith("--exclude");
    return refs !== undefined;
  }

  private option(argument: ByteString, isNegated: boolean): void {
    const { limits } = this;
    const [name, value] = splitSetting(argument);
    if (OUTPUT_FLAGS.includes(argument)) this.flags.add(argument);
    else if (argument === "--no-abbrev-commit") this.flags.delete("--abbrev-commit");
    else if (argument === "--reverse") this.isReversed = !this.isReversed;
    else if (argument === "--first-parent") limits.firstParent = true;
    else if (argument === "--merges") limits.minParents = 2;
    else if (argument === "--no-merges") limits.maxParents = 1;
    else if (argument === "--no-min-parents") limits.minParents = 0;
    else if (argument === "--no-max-parents") limits.maxParents = Infinity;
    else if (argument === "--stdin") this.readStdin();
    else if (/^-(\d|n)/.test(argument)) limits.maxCount = limitOf(argument.replace(/^-n?/, ""));
    else if (name === "--max-count" && value !== null) limits.maxCount = limitOf(value);
    else if (name === "--min-parents" && value !== null) limits.minParents = integerOf(value);
    else if (name === "--max-parents" && value !== null) limits.maxParents = limitOf(value);
    else if (!this.refOption(argument, isNegated)) throw new UnsupportedError(argument);
  }

  private readStdin(): void {
    if (this.hasReadStdin) throw fatal("--stdin given twice?");
    this.hasReadStdin = this.hasInput = true;
    const lines: ByteString[] = [];
    for (const line of readLines(standardInput(), "\n")) {
      if (line === "") break;
      if (line !== undefined) lines.push(line);
    }
    this.read(lines, true);
  }
}

function list(request: Request, { session, out }: Context): void {
  const { tips, limits, flags } = request;
  const commits = session.commits();
  if (flags.has("--count")) {
    const { left, right } = countCommits(commits, tips, limits);
    out.line(flags.has("--left-right") ? `${left}\t${right}` : String(left + right));
    return;
  }
  const [showsSide, isShort, showsParents] = ["--left-right", "--abbrev-commit", "--parents"].map((flag) =>
    flags.has(flag),
  );
  const held: string[] = [];
  walk(commits, tips, limits, (node, isLeft) => {
    const oid = commits.oidOf(node);
    let line = (showsSide ? (isLeft ? "<" : ">") : "") + (isShort ? session.shortIds.abbreviate(oid) : oid);
    if (showsParents) for (const parent of commits.parentsOf(node)) line += ` ${commits.oidOf(parent)}`;
    if (request.isReversed) held.push(line);
    else out.line(line);
  });
  for (const line of held.reverse()) out.line(line);
}

export const revList: Command = (args, context) => {
  const request = new Request(context.session);
  try {
    request.read(args, false);
  } catch (error) {
    throw error instanceof HiddenRefsConflict ? new Exit(EXIT_USAGE, labelled("error", error.message)) : error;
  }
  if (!request.hasInput) throw new Exit(EXIT_USAGE, `${usageOf("rev-list")}\n`);
  try {
    list(request, context);
  } catch (error) {
    if (!(error instanceof AbsentCommitError && request.tips.some((tip) => tip.isExcluded))) throw error;
    throw fatal("revision walk setup failed");
  }
  return 0;
};
