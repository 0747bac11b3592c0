import type { Repository, Result } from "../../src/index.js";
import { type Answer, asLines, type Repo } from "../harness/sandbox.js";

const NAME = "<name>";

/** A call into the library, and the way to ask git the same. */
export interface Question {
  /** The answers by name. A single call gives one, and a bulk call one for each row. */
  rows: (library: Repository) => Promise<Map<string, Result<object>>>;
  /** Git's arguments. The names in question go to its stdin, or one at a time in the place of `NAME`. */
  git: string[];
}

export function single(call: (library: Repository) => unknown, ...git: string[]): Question {
  return { rows: async (library) => new Map([["", { status: "found", value: await call(library) }]]), git };
}

export function bulk(
  names: string[],
  call: (library: Repository, names: string[]) => Promise<Result<object>[]>,
  ...git: string[]
): Question {
  // A name that is asked twice has two rows, so its place is a part of the key.
  const keyed = (rows: Result<object>[]) => new Map(rows.map((row, place) => [`${names[place]} ${place}`, row]));
  return { rows: async (library) => keyed(await call(library, names)), git };
}

/** An exit code of 1 with nothing said is the answer "no", and no refusal. */
function refusalIn({ status, stdout, stderr }: Answer) {
  const unanswered = stdout.match(/^\w+ (missing|ambiguous)$/m)?.[0];
  if (!unanswered && (status === 0 || (status === 1 && stderr === ""))) return undefined;
  return `${stderr}${unanswered ?? `exit ${status}`}`;
}

/** What git says if it refuses any of these rows. */
export function refusalOfGit(repo: Repo, { git }: Question, keys: string[]) {
  const names = [...new Set(keys.map((key) => key.split(" ")[0]))];
  if (!git.includes(NAME)) return refusalIn(repo.askGit(git, { input: asLines(names) }));
  return names.map((name) => refusalIn(repo.askGit(git.with(git.indexOf(NAME), name)))).find(Boolean);
}

async function collected<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

function rowsOf<T>(table: { length: number; at(row: number): T }) {
  return Array.from({ length: table.length }, (_, row) => table.at(row));
}

export const naming = (...names: string[]) =>
  names.map((name) => single((library) => library.resolve(name), "rev-parse", "--verify", name));

export const info = (oid: string) => single((library) => library.info(oid), "cat-file", "-s", oid);

export function contents(oid: string, call: (library: Repository) => unknown = (library) => library.read(oid)) {
  return bulk([oid], async (library) => [{ status: "found", value: await call(library) }], "cat-file", "--batch");
}

export const commits = (...range: string[]) => single((library) => library.commits(range), "rev-list", ...range);

export const log = (name: string) => single((library) => collected(library.log(name)), "log", "--format=raw", name);

export const mergeBase = (a: string, b: string) => single((library) => library.mergeBase(a, b), "merge-base", a, b);

export function everyObject(ids: string[]): Question[] {
  const listed = async (library: Repository) =>
    (await collected(library.allObjects({ info: true, disk: true, abbreviate: true }))).flatMap(rowsOf);
  return [
    bulk(
      [...ids, ...ids.map((oid) => oid.slice(0, 6))],
      (library, names) => library.infoMany(names, { hint: "treeish" }),
      "-c",
      "core.disambiguate=treeish",
      "cat-file",
      "--batch-check",
    ),
    bulk(
      [...ids, ...ids],
      (library, names) => library.abbreviateMany(names, { among: "commit" }),
      "rev-parse",
      "--short=4",
      NAME,
    ),
    bulk(
      ids.slice(0, 10),
      async (library, names) => rowsOf(await library.lookupTable(names, { disk: true })),
      "cat-file",
      "--batch-check=%(objectsize:disk)",
    ),
    {
      rows: async (library) => new Map((await listed(library)).map((row) => ["oid" in row ? row.oid : "", row])),
      git: ["cat-file", "--batch-check=%(objecttype) %(objectsize) %(objectsize:disk)"],
    },
    single(
      async (library) => (await collected(library.allObjects())).reduce((count, table) => count + table.length, 0),
      "cat-file",
      "--batch-all-objects",
      "--batch-check=%(objectname)",
    ),
    ...ids.filter((_, index) => index % 4 === 0).map((oid) => contents(oid)),
    bulk(ids.slice(0, 20), (library, names) => collected(library.readMany(names)), "cat-file", "--batch"),
  ];
}

export const history = [
  commits("HEAD", "^topic"),
  commits("octopus"),
  mergeBase("topic", "with@sign"),
  single((library) => library.isAncestor("light", "HEAD"), "merge-base", "--is-ancestor", "light", "HEAD"),
  ...naming("HEAD~4^2"),
];

export const everyRef = [
  // Packed refs record what their tags point at, so oidex reads no object for this. With `--points-at`, git would
  // read that of every ref, and stop at a missing one that has no part in the answer.
  single((library) => library.refs({ pointsAt: "main" }), "for-each-ref", "--format=%(objectname) %(refname)"),
  bulk(new Array(64).fill("abcd"), (library, names) => library.lookupMany(names), "cat-file", "--batch-check"),
  ...naming("main", "v1^{}", "many/150", "zzz", "main@{3}", "HEAD@{2001-01-01}", "@{-1}"),
];
