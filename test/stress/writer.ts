import { setTimeout as sleep } from "node:timers/promises";
import { hashObject } from "../harness/collide.js";
import { numbered, Repo } from "../harness/sandbox.js";

// The soak's writer, which leaves commit-graphs to `graph-writer.ts`. After each round it reports objects and a ref that will exist from then on.

export interface Fact {
  oid: string;
  type: string;
  size: number;
}

const repo = new Repo(process.argv[2], JSON.parse(process.argv[3]));
repo.git("clone", "-q", ".", "../upstream");
const upstream = repo.at("../upstream");

const UPKEEP = [
  ["repack", "-qd"],
  ["pack-refs", "--all"],
  ["repack", "-qAd"],
  ["repack", "-qd", "--write-midx"],
  ["-c", "gc.writeCommitGraph=false", "gc", "-q"],
  ["repack", "-qd", "--geometric=2"],
  ["prune", "--expire=1.hour.ago"],
];

function factsOf(range: string): Fact[] {
  const ids = repo.git("rev-list", "--objects", "--no-object-names", range);
  return repo
    .pipe(ids, "cat-file", "--batch-check")
    .split("\n")
    .map((line) => {
      const [oid, type, size] = line.split(" ");
      return { oid, type, size: Number(size) };
    });
}

for (let round = 0; process.connected; round++) {
  const filesOf = (who: string) =>
    Object.fromEntries(numbered(30).map((n) => [`${who}/${n}`, `${"line\n".repeat(200)}${who} ${round} ${n}\n`]));
  const commit = repo.commit(`round ${round}`, filesOf("own"));
  repo.git("branch", `round/${round}`);
  upstream.commit(`upstream ${round}`, filesOf("theirs"));
  repo.git("-c", `fetch.unpackLimit=${round % 2 ? 1 : 1000}`, "fetch", "-q", "../upstream", "main:refs/remotes/up");
  // Unreachable objects that are packed go the other way: `repack -A` turns them loose. They are too young to prune.
  const strays = numbered(5, `stray ${round} `);
  repo.importBlobs(strays);
  repo.write("../garbage", `garbage ${round}`);
  repo.run("touch", ["-d", "2001-01-01", repo.loosePath(repo.git("hash-object", "-w", "../garbage"))]);
  const facts = [
    ...factsOf("main^-"),
    ...factsOf("up^-"),
    ...strays.map((text) => ({ oid: hashObject("blob", text), type: "blob", size: text.length })),
  ];
  await new Promise((resolve) => process.send?.({ facts, commit }, resolve));
  repo.git(...UPKEEP[round % UPKEEP.length]);
  await new Promise(setImmediate);
  // A long soak would spend its time on an ever longer history, so later rounds are mostly upkeep.
  for (let turn = 0; round >= 60 && turn < 3 * UPKEEP.length && process.connected; turn++) {
    repo.git(...UPKEEP[turn % UPKEEP.length]);
    await sleep(200);
  }
}
