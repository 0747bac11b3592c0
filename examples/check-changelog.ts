// Expands every short id in a changelog, and exits 1 if one is not a commit in the history of HEAD.
// usage: npx tsx examples/check-changelog.ts <repository> <changelog>
import { readFileSync } from "node:fs";
import { openRepository } from "oidex";

const [directory, changelog] = process.argv.slice(2);
const repo = openRepository(directory);
// A digit is required, or words such as "defaced" would count as ids.
const ids = [...new Set(readFileSync(changelog, "utf8").match(/\b(?=[a-f]*\d)[0-9a-f]{7,64}\b/g))];
const results = await repo.infoMany(ids, { hint: "commit", reachableFrom: "HEAD" });

for (const [index, result] of results.entries()) {
  const isGood = result.status === "found" && result.type === "commit" && repo.isAncestor(result.oid, "HEAD");
  const problem = result.status === "found" ? "not in the history" : result.status;
  console.log(ids[index], isGood ? result.oid : problem);
  if (!isGood) process.exitCode = 1;
}
