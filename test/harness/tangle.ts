import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { hashObject } from "./collide.js";
import { craftPack } from "./craft-pack.js";
import { seeded } from "./random.js";
import { numbered, Repo } from "./sandbox.js";

export type Dates = "rising" | "equal" | "skewed" | "odd";

/** Git never finishes a commit-graph in which a corrected date wraps to zero, so none of these is just below 2^64. */
const ODD_DATES = [
  "-5000",
  "-5001",
  "",
  "0",
  "x",
  "9007199254740993",
  "9007199254740992",
  "17179869190",
  "9223372036854770000",
];

/**
 * Criss-cross and octopus merges over several roots, with branches c0, c1 and so on. `trunk` commits lie beneath
 * c0, for a history large enough to be cached. Each commit changes one of a few files.
 */
export function tangle(dates: Dates, seed: number, count = 70, trunk = 0) {
  const random = seeded(seed);
  const repo = Repo.init();
  const objects = new Map<string, { oid: string; type: "blob" | "tree" | "commit"; data: Buffer }>();
  const store = (type: "blob" | "tree" | "commit", data: Buffer) => {
    const oid = hashObject(type, data);
    objects.set(oid, { oid, type, data });
    return oid;
  };
  const entry = (mode: string, name: string, oid: string) => [
    Buffer.from(`${mode} ${name}\0`),
    Buffer.from(oid, "hex"),
  ];
  const commit = (n: number, parents: string[], date: string | number) => {
    const file = (name: string, version: number) => entry("100644", name, store("blob", Buffer.from(`${version}\n`)));
    const inner = store("tree", Buffer.concat(file("b", n >> 2)));
    const tree = store("tree", Buffer.concat([...file("a", n % 9), ...entry("40000", "d", inner)]));
    const people = ["author", "committer"].map((role) => `${role} C <c@example.com> ${date} +0000\n`).join("");
    return store(
      "commit",
      Buffer.from(`tree ${tree}\n${parents.map((oid) => `parent ${oid}\n`).join("")}${people}\n${n}\n`),
    );
  };

  let beneath: string[] = [];
  for (let n = 0; n < trunk; n++) beneath = [commit(0, beneath, 1600000000 + n)];
  const ids: string[] = [];
  for (let n = 0; n < count; n++) {
    const skew = dates === "skewed" ? random.pick([0, 0, 0, 35, -35, 900, -900]) : 0;
    const plain = 1700000000 + (dates === "equal" ? Math.floor(n / 9) : n * 10 + skew);
    const date = dates === "odd" && random.below(5) === 0 ? random.pick(ODD_DATES) : plain;
    const wanted = n < 2 ? 0 : random.pick([1, 1, 1, 2, 2, 2, 3, 4]);
    const parents = [...new Set(numbered(wanted).map(() => ids[Math.max(0, n - 1 - random.below(7))]))];
    ids.push(commit(n, n === 0 ? beneath : parents, date));
  }
  // Git indexes the pack itself, and so checks every id.
  craftPack(repo.path("../crafted"), "tangle", [...objects.values()]);
  const pack = readFileSync(repo.packFiles(".pack", "../crafted")[0]).subarray(0, -20);
  repo.pipe(Buffer.concat([pack, createHash("sha1").update(pack).digest()]), "index-pack", "--stdin");
  repo.pipe(ids.map((oid, n) => `create refs/heads/c${n} ${oid}\n`).join(""), "update-ref", "--stdin");
  return repo;
}
