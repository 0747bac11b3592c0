import { IoError, UnsupportedError } from "../../errors.js";
import { MAX_THREADS } from "../../limits.js";
import { realPath } from "../../platform/files.js";
import { changeDirectory, variableBytes } from "../../platform/process.js";
import { type Setting, splitSetting } from "../../setup/command-config.js";
import { type ByteString, toText } from "../../text.js";
import { USAGE } from "../help.js";
import { fatal, usageError } from "../output/messages.js";

export interface GlobalOptions {
  /** The command and its arguments. */
  rest: ByteString[];
  /** Most of git's global options are ways to set an environment variable. */
  variables: Map<string, ByteString>;
  settings: Setting[];
  threads: number | undefined;
}

const VARIABLE_OPTIONS = new Map([
  ["--git-dir", "GIT_DIR"],
  ["--work-tree", "GIT_WORK_TREE"],
  ["--namespace", "GIT_NAMESPACE"],
  ["--shallow-file", "GIT_SHALLOW_FILE"],
]);

const VARIABLE_FLAGS = new Map([
  ["--no-replace-objects", ["GIT_NO_REPLACE_OBJECTS", "1"]],
  ["--no-advice", ["GIT_ADVICE", "0"]],
  ["--literal-pathspecs", ["GIT_LITERAL_PATHSPECS", "1"]],
  ["--no-literal-pathspecs", ["GIT_LITERAL_PATHSPECS", "0"]],
  ["--glob-pathspecs", ["GIT_GLOB_PATHSPECS", "1"]],
  ["--noglob-pathspecs", ["GIT_NOGLOB_PATHSPECS", "1"]],
  ["--icase-pathspecs", ["GIT_ICASE_PATHSPECS", "1"]],
]);

/** Each asks for what oidex does anyway: no pager, no fetch and no lock. */
const ALREADY_SO = ["-P", "--no-pager", "--no-lazy-fetch", "--no-optional-locks"];

export function currentDirectory(): ByteString {
  const cwd = realPath(".");
  if (cwd === undefined) throw fatal("Unable to read current working directory: No such file or directory");
  return cwd;
}

function enter(path: ByteString): void {
  try {
    if (path !== "") changeDirectory(path);
  } catch (error) {
    throw new IoError("cannot change to", path, error);
  }
}

function settingFromEnvironment(text: ByteString): Setting {
  const equals = text.lastIndexOf("=");
  if (equals <= 0) throw fatal(`invalid config format: ${text}`);
  const [key, name] = [text.slice(0, equals), text.slice(equals + 1)];
  if (name === "") throw fatal(`missing environment variable name for configuration '${key}'`);
  const value = process.env[toText(name)];
  if (value === undefined) throw fatal(`missing environment variable '${name}' for configuration '${key}'`);
  return [key, variableBytes(toText(name), value)];
}

function threadsOf(text: ByteString): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_THREADS) return Number(text);
  throw usageError(`--threads takes a number from 1 to ${MAX_THREADS}, not '${text}'`, USAGE);
}

/** Reads the options before the command. `-C` takes effect at once, as later options may depend on it. */
export function parseGlobalOptions(args: ByteString[]): GlobalOptions {
  const options: GlobalOptions = { rest: [...args], variables: new Map(), settings: [], threads: undefined };
  const { rest, variables, settings } = options;
  while (rest[0]?.startsWith("-") && !["-h", "--help", "-v", "--version"].includes(rest[0])) {
    const argument = rest.shift() as ByteString;
    const [name, attached] = argument.startsWith("--") ? splitSetting(argument) : [argument, null];
    const value = (): ByteString => {
      const text = attached ?? rest.shift();
      if (text === undefined) throw usageError(`no value given for '${name}' option`, USAGE);
      return text;
    };
    const variable = VARIABLE_OPTIONS.get(name);
    const flag = VARIABLE_FLAGS.get(argument);
    if (variable) variables.set(variable, value());
    else if (flag) variables.set(flag[0], flag[1]);
    else if (name === "-C") enter(value());
    else if (name === "-c") settings.push(splitSetting(value()));
    else if (name === "--config-env") settings.push(settingFromEnvironment(value()));
    else if (name === "--threads") options.threads = threadsOf(value());
    else if (argument === "--bare") {
      if (!variables.has("GIT_DIR") && process.env.GIT_DIR === undefined) variables.set("GIT_DIR", currentDirectory());
      variables.set("GIT_IMPLICIT_WORK_TREE", "0");
    } else if (!ALREADY_SO.includes(argument)) throw new UnsupportedError(argument);
  }
  return options;
}
