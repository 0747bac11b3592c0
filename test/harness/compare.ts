import { expect } from "vitest";
import { IS_REFERENCE_GIT, type Repo, type RunOptions } from "./sandbox.js";

/** Splits on spaces, unless the arguments are given as a list. */
type Arguments = string | string[];

function listOf(args: Arguments) {
  return typeof args === "string" ? args.split(" ") : args;
}

/** Stdout, stderr and the exit status equal git's. */
export function expectSame(repo: Repo, args: Arguments, options?: RunOptions) {
  const ours = repo.ask(listOf(args), options);
  expect(ours, listOf(args).join(" ")).toEqual(repo.askGit(listOf(args), options));
  return ours;
}

/** Where git versions differ: the answer equals the saved one, which any run with git 2.56 also holds against git. */
export function expectPinned(repo: Repo, args: Arguments, options?: RunOptions) {
  const ours = IS_REFERENCE_GIT ? expectSame(repo, args, options) : repo.ask(listOf(args), options);
  const text = `${ours.stdout}--- stderr\n${ours.stderr}--- exit ${ours.status}`;
  expect(text.replaceAll(repo.home, "~").replaceAll("\0", "<NUL>")).toMatchSnapshot(
    listOf(args).join(" ").replaceAll(repo.home, "~"),
  );
}
