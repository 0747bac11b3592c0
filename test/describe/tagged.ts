import { layOut, layoutFor } from "../harness/layouts.js";
import { seeded } from "../harness/random.js";
import { numbered } from "../harness/sandbox.js";
import { type Dates, tangle } from "../harness/tangle.js";

/** A tangle with tags of both kinds, several on some commits, and a few branches left. HEAD is the last commit. */
export function taggedTangle(dates: Dates, seed: number, count = 90) {
  const repo = tangle(dates, seed, count);
  const random = seeded(seed + 1000);
  const ids = repo.lines("rev-parse", ...numbered(count, "c"));
  const tags = numbered(random.pick([2, 6, 15, 40])).map((n) => {
    const name = `${random.pick(["v", "@scope/a@", "@scope/b@", "rel/"])}1.${n}`;
    const from = `from ${random.pick(ids)}\n`;
    return random.below(3) === 0
      ? `reset refs/tags/${name}\n${from}\n`
      : `tag ${name}\n${from}tagger T <t@example.com> ${1700000000 + random.below(6)} +0000\ndata 0\n\n`;
  });
  repo.pipe(tags.join(""), "-c", "fastimport.unpackLimit=0", "fast-import", "--quiet");
  const changes = [
    ...ids.flatMap((_, n) => (random.below(12) === 0 ? [] : `delete refs/heads/c${n}`)),
    `create refs/heads/main ${ids[count - 1]}`,
    `create refs/remotes/origin/v1 ${random.pick(ids)}`,
    `create refs/pull/1/head ${random.pick(ids)}`,
    ...repo
      .lines("for-each-ref", "--count=2", "--format=%(objectname)", "refs/tags")
      .map((oid, n) => `create refs/copies/${n} ${oid}`),
  ];
  repo.pipe(`${changes.join("\n")}\n`, "update-ref", "--stdin");
  if (seed % 2 === 0) repo.git("pack-refs", "--all");
  // Older gits write other commit-graphs for odd dates, and the first two layouts have none.
  layOut(repo, layoutFor(dates === "odd" ? seed % 2 : seed));
  return { repo, ids, random };
}
