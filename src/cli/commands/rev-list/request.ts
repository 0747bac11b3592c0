import { OidexError, UnsupportedError } from "../../../errors.js";
import type { Tip, WalkOptions } from "../../../history/walk/options.js";
import { EVERYTHING } from "../../../history/walk/options.js";
import { standardInput } from "../../../platform/stdio.js";
import { everyHead } from "../../../refs/heads.js";
import { HiddenRefsConflict, RefSelection } from "../../../refs/selection.js";
import type { NamedObject } from "../../../revision/range.js";
import { committish, namedObjects, nodeAt, tipsAt, tipsOf } from "../../../revision/range.js";
import { isInWorkTree } from "../../../revision/tree-path.js";
import type { Session } from "../../../session.js";
import { splitSetting } from "../../../setup/command-config.js";
import { currentTime } from "../../../setup/environment.js";
import { parseDate } from "../../../syntax/date/parse.js";
import type { ByteString } from "../../../text.js";
import { namesFile, requirePath, SEPARATOR_ADVICE } from "../../input/file-arguments.js";
import { readLines } from "../../input/lines.js";
import { EXIT_USAGE, Exit, fatal, labelled, report } from "../../output/messages.js";

const FLAGS = [
  "--full-history",
  "--sparse",
  "--count",
  "--left-right",
  "--parents",
  "--abbrev-commit",
  "--objects",
  "--in-commit-order",
  "--no-object-names",
  "--quiet",
  "-z",
];
const UNDOING_FLAGS: Record<string, string> = {
  "--no-abbrev-commit": "--abbrev-commit",
  "--dense": "--sparse",
  "--object-names": "--no-object-names",
};
const VALUE_OPTIONS = [
  "-n",
  "--max-count",
  "--skip",
  "--since",
  "--after",
  "--until",
  "--before",
  "--max-age",
  "--min-age",
  "--glob",
  "--exclude",
  "--exclude-hidden",
];
/** The options that git takes on standard input too, and oidex declines. */
const DECLINED_ON_STDIN = /^--(bisect|reflog|indexed-objects|alternate-refs|single-worktree|(no-)?filter)/;

class BadNoWalk extends OidexError {}

/** Whether git prints this on an `error:` line, and then refuses the option. */
export function isUsageMistake(error: unknown): error is OidexError {
  return error instanceof BadNoWalk || error instanceof HiddenRefsConflict;
}

function integerOf(text: ByteString): number {
  if (!/^\s*[+-]?\d+$/.test(text) || Math.abs(Number(text)) >= 2 ** 31) throw fatal(`'${text}': not an integer`);
  return Number(text);
}

/** To git, a negative limit is no limit. */
function limitOf(text: ByteString): number {
  const limit = integerOf(text);
  return limit < 0 ? Infinity : limit;
}

/** What the arguments ask for. */
export class Request {
  readonly tips: Tip[] = [];
  readonly limits: WalkOptions = { ...EVERYTHING };
  readonly flags = new Set<ByteString>();
  /** The revisions, and the pathspecs, as they were written. */
  readonly revisions: ByteString[] = [];
  readonly paths: ByteString[] = [];
  hasInput = false;
  /** Set if objects may be absent. */
  missing: "allow-any" | "print" | undefined = undefined;
  private readonly unpeeled: { oid: string; isExcluded: boolean; path: ByteString }[] = [];
  private isUnsorted = false;
  private hasReadStdin = false;
  private readonly selection: RefSelection;

  constructor(private readonly session: Session) {
    this.selection = new RefSelection(session.refs, () => session.settings().config, session.env("GIT_NAMESPACE"));
  }

  /** `--not` and `--end-of-options` hold to the end of their own list: the command line, or standard input. */
  read(list: ByteString[], isStdin: boolean): void {
    const separator = list.indexOf("--");
    if (separator >= 0) for (const path of list.slice(separator + 1)) this.paths.push(path);
    const args = separator < 0 ? list : list.slice(0, separator);
    let isNegated = false;
    let takesOptions = true;
    for (let index = 0; index < args.length; index++) {
      const argument = args[index];
      if (!takesOptions || !argument.startsWith("-")) {
        if (!this.revision(args, index, isNegated, isStdin || separator >= 0, isStdin)) break;
      } else if (argument === "--not") isNegated = !isNegated;
      else if (argument === "--end-of-options") takesOptions = false;
      else if (isStdin) this.stdinOption(argument, isNegated);
      else if (VALUE_OPTIONS.includes(argument)) {
        if (++index === args.length)
          throw argument === "-n"
            ? new Exit(128, "error: -n requires an argument\n")
            : fatal(`Option '${argument}' requires a value`);
        this.option(`${argument === "-n" ? "--max-count" : argument}=${args[index]}`, isNegated);
      } else this.option(argument, isNegated);
    }
  }

  /** False if the argument is no revision, so that it and all after it are paths. */
  private revision(
    args: ByteString[],
    index: number,
    isNegated: boolean,
    cannotBePath: boolean,
    trustsFullIds: boolean,
  ): boolean {
    const { session } = this;
    const { prefix } = session.location;
    const argument = args[index];
    const isParentFolder = argument === ".." && !cannotBePath;
    const tips = isParentFolder
      ? undefined
      : tipsOf(session, argument, isNegated, { trustsFullIds, onTip: this.onTip });
    if (!tips) {
      if (cannotBePath || argument.startsWith("^")) throw fatal(`bad revision '${argument}'`);
      for (const [place, path] of args.slice(index).entries()) {
        requirePath(session, prefix, path, place === 0);
        this.paths.push(path);
      }
      return false;
    }
    const name = argument.replace(/^\^/, "");
    if (!cannotBePath && isInWorkTree(session.location) && !name.startsWith("-") && namesFile(session, prefix, name)) {
      throw fatal(`ambiguous argument '${name}': both revision and filename\n${SEPARATOR_ADVICE}`);
    }
    this.addTips(tips);
    this.revisions.push(argument);
    this.hasInput = true;
    return true;
  }

  /** What on the command line is a mistake of usage is fatal here, after its own message. */
  private stdinOption(argument: ByteString, isNegated: boolean): void {
    try {
      if (this.refOption(argument, isNegated)) return;
    } catch (error) {
      if (!isUsageMistake(error)) throw error;
      report("error", error.message);
    }
    if (/^--(glob|exclude|exclude-hidden)$/.test(argument)) throw fatal(`Option '${argument}' requires a value`);
    throw DECLINED_ON_STDIN.test(argument)
      ? new UnsupportedError(argument)
      : fatal(`invalid option '${argument}' in --stdin mode`);
  }

  private refOption(argument: ByteString, isNegated: boolean): boolean {
    const [, how] = /^--no-walk(?:$|=(.*))/s.exec(argument) ?? [undefined, null];
    if (how !== null || argument === "--do-walk") {
      if (how != null && how !== "sorted" && how !== "unsorted")
        throw new BadNoWalk("bad-argument", "invalid argument to --no-walk");
      this.isUnsorted = how == null ? this.isUnsorted : how === "unsorted";
      this.limits.noWalk = how === null ? undefined : this.isUnsorted ? "unsorted" : "sorted";
      return true;
    }
    const refs = this.selection.take(
      argument,
      argument === "--all" ? everyHead(this.session.refs, this.session.location) : [],
    );
    for (const { oid, shown } of refs ?? [])
      this.addTips(tipsAt(this.session, oid, shown, isNegated, { onTip: this.onTip }));
    this.hasInput ||= refs !== undefined && !argument.startsWith("--exclude");
    return refs !== undefined;
  }

  private option(argument: ByteString, isNegated: boolean): void {
    const { limits } = this;
    const [name, value] = splitSetting(argument);
    if (FLAGS.includes(argument)) this.flags.add(argument);
    else if (Object.hasOwn(UNDOING_FLAGS, argument)) this.flags.delete(UNDOING_FLAGS[argument]);
    else if (argument === "--topo-order" || argument === "--date-order")
      limits.order = argument === "--topo-order" ? "topo" : "date";
    else if (name === "--missing" && (value === "allow-any" || value === "print" || value === "error"))
      this.missing = value === "error" ? undefined : value;
    else if (argument === "--boundary") limits.boundary = true;
    else if (argument === "--left-only" || argument === "--right-only")
      this.keepSide(argument === "--left-only" ? "left" : "right");
    else if (name === "--ancestry-path") this.keepPath(value);
    else if (argument === "--reverse") limits.reverse = !limits.reverse;
    else if (argument === "--first-parent") limits.firstParent = true;
    else if (argument === "--merges") limits.minParents = 2;
    else if (argument === "--no-merges") limits.maxParents = 1;
    else if (argument === "--no-min-parents") limits.minParents = 0;
    else if (argument === "--no-max-parents") limits.maxParents = Infinity;
    else if (argument === "--stdin") this.readStdin();
    else if (/^-(\d|n)/.test(argument)) this.stopAfter(argument.replace(/^-n?/, ""));
    else if (name === "--max-count" && value !== null) this.stopAfter(value);
    else if (name === "--skip" && value !== null) limits.skip = integerOf(value);
    else if (/^--(since|after|max-age)$/.test(name) && value !== null)
      limits.since = this.dateOf(name, value) ?? -Infinity;
    else if (/^--(until|before|min-age)$/.test(name) && value !== null)
      limits.until = this.dateOf(name, value) ?? Infinity;
    else if (name === "--min-parents" && value !== null) limits.minParents = integerOf(value);
    else if (name === "--max-parents" && value !== null) limits.maxParents = limitOf(value);
    else if (!this.refOption(argument, isNegated)) throw new UnsupportedError(argument);
  }

  private stopAfter(text: ByteString): void {
    this.limits.maxCount = limitOf(text);
    this.limits.noWalk = undefined;
  }

  /** Git keeps a limit as unsigned, and takes -1 for none. */
  private dateOf(option: ByteString, text: ByteString): number | undefined {
    if (option.endsWith("age") && !/^\s*[+-]?\d+$/.test(text))
      throw fatal(`'${text}': not a number of seconds since epoch`);
    const seconds = option.endsWith("age") ? Number(text) : parseDate(text, currentTime(this.session.env)).seconds;
    return seconds === -1 ? undefined : seconds < 0 ? seconds + 2 ** 64 : seconds;
  }

  private keepSide(side: "left" | "right"): void {
    if (this.limits.side !== undefined && this.limits.side !== side)
      throw fatal(
        side === "left"
          ? "options '--left-only' and '--right-only/--cherry' cannot be used together"
          : "options '--right-only' and '--left-only' cannot be used together",
      );
    this.limits.side = side;
  }

  private keepPath(name: ByteString | null): void {
    const { session, limits } = this;
    limits.ancestryPath ??= { through: [], aboveExcluded: false };
    limits.ancestryPath.aboveExcluded ||= name === null;
    if (name === null) return;
    const oid = committish(session, name);
    const node = oid === undefined ? undefined : nodeAt(session, oid, true);
    if (node === undefined)
      throw new Exit(EXIT_USAGE, labelled("error", `could not get commit for --ancestry-path argument ${name}`));
    limits.ancestryPath.through.push(node);
  }

  /** An excluded tip undoes a `--no-walk` that came before it. */
  private addTips(tips: Tip[]): void {
    for (const tip of tips) this.tips.push(tip);
    if (tips.some((tip) => tip.isExcluded)) this.limits.noWalk = undefined;
  }

  private readonly onTip = (oid: string, isExcluded: boolean, path = ""): void => {
    this.unpeeled.push({ oid, isExcluded, path });
    if (isExcluded) this.limits.noWalk = undefined;
  };

  /** The tags, trees and blobs among the arguments. */
  get named(): NamedObject[] {
    return this.unpeeled.flatMap(({ oid, isExcluded, path }) => namedObjects(this.session, oid, isExcluded, path));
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
