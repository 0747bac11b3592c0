import type { Change, FileHistory, LogOptions, Rename, Repository, Result } from "../../src/index.js";
import { layOut, layoutFor } from "../harness/layouts.js";
import { seeded } from "../harness/random.js";
import { numbered, Repo } from "../harness/sandbox.js";

type Files = Map<string, { mode: string; text: string }>;

const FOLDERS = ["", "a/", "a/b/", "c/", "docs/"];
const NAMES = ["index.md", "one.txt", "two.txt", "three", "x y", "é.md"];

/**
 * A history with moves, edits, copies, swaps and merges. Its commits are the branches m0, m1 and so on. Files are made
 * of a few stock lines, so that many are alike and scores often tie. Every line ends, and so all versions of git agree on them.
 */
export function moving(seed: number, count = 60) {
  const random = seeded(seed);
  const repo = Repo.init();
  const line = () =>
    `${"stock line ".repeat(random.pick([1, 1, 1, 1, 9]))}${10 + random.below(30)}${random.pick(["", "", "", "\r"])}\n`;
  const path = () => random.pick(FOLDERS) + random.pick(NAMES);
  const edited = (text: string) => {
    const lines = text.split(/(?<=\n)/).filter((kept) => kept.endsWith("\n"));
    for (let edits = random.below(4); edits > 0; edits--)
      lines.splice(random.below(lines.length + 1), random.below(2), line());
    return lines.join("");
  };
  const change = (files: Files) => {
    const [from, to] = [random.pick([...files.keys(), path()]), path()];
    const [file, other] = [files.get(from), files.get(to)];
    const kind = file
      ? random.pick(["move", "move", "move", "edit", "edit", "copy", "swap", "delete", "add", "mode"])
      : "add";
    if (!file || kind === "add") files.set(to, { mode: "100644", text: numbered(random.below(12)).map(line).join("") });
    else if (kind === "edit") files.set(from, { ...file, text: edited(file.text) });
    else if (kind === "mode") files.set(from, { ...file, mode: random.pick(["100755", "120000"]) });
    else if (kind === "swap" && other) files.set(from, other).set(to, file);
    else {
      if (kind !== "copy") files.delete(from);
      if (kind !== "delete") files.set(to, { ...file, text: random.below(3) === 0 ? file.text : edited(file.text) });
    }
  };

  const trees: Files[] = [];
  let stream = "";
  for (let n = 0; n < count; n++) {
    const wanted = n === 0 ? 0 : random.pick([1, 1, 1, 2]);
    const parents = [...new Set(numbered(wanted).map(() => Math.max(0, n - 1 - random.below(4))))];
    const files: Files = new Map(parents.toReversed().flatMap((parent) => [...trees[parent]]));
    for (let changes = random.pick([1, 1, 2, 3, 8]); changes > 0; changes--) change(files);
    trees.push(files);
    const date = 1700000000 + n * 10 + random.pick([0, 0, 0, 0, -25]);
    stream += `commit refs/heads/m${n}\nmark :${n + 1}\ncommitter C <c@example.com> ${date} +0000\ndata 0\n`;
    stream += parents.map((parent, index) => `${index === 0 ? "from" : "merge"} :${parent + 1}\n`).join("");
    stream += "deleteall\n";
    for (const [name, { mode, text }] of files) stream += `M ${mode} inline ${name}\ndata ${text.length}\n${text}\n`;
  }
  repo.pipe(Buffer.from(stream), "fast-import", "--quiet");
  // Most tests take the seeds 0 to 3, which this spreads over the list.
  layOut(repo, layoutFor(seed * 2));
  return { repo, paths: [...new Set(trees.flatMap((files) => [...files.keys()]))].sort() };
}

/** What `git log` says of each commit, as its id and then a line for each change. */
export function loggedChanges(repo: Repo, ...args: string[]) {
  const { stdout } = repo.askGit([
    "-c",
    "core.quotePath=false",
    "log",
    "--root",
    "--name-status",
    "--format=%x01%H",
    ...args,
  ]);
  const text = Buffer.from(stdout, "latin1").toString();
  return text
    .split("\x01")
    .slice(1)
    .map((lines) => lines.split("\n").filter(Boolean));
}

export function lineOf(change: Change | Rename) {
  if (change.status !== "R") return `${change.status}\t${change.path}`;
  return `R${String(change.similarity).padStart(3, "0")}\t${change.from}\t${change.path}`;
}

export async function logged(library: Repository, range: string[], options: LogOptions) {
  const commits: string[][] = [];
  for await (const { oid, changes = [] } of library.log(range, options)) commits.push([oid, ...changes.map(lineOf)]);
  return commits;
}

export function followed(result: Result<FileHistory>) {
  if (result.status === "error") throw result.error;
  const commits = result.status === "found" ? result.commits : [];
  return commits.map(({ oid, status, from, path }) => [oid, status, ...(from ? [from] : []), path].join(" "));
}

export const eventOf = (oid: string, line: string) => `${oid} ${line.replace(/^(\w)\d*/, "$1").replaceAll("\t", " ")}`;

export function followedByGit(repo: Repo, at: string | string[], path: string) {
  return loggedChanges(repo, "--follow", ...[at].flat(), "--", path).flatMap(([oid, ...lines]) =>
    lines.map((line) => eventOf(oid, line)),
  );
}
