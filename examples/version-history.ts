// Reads one package.json across the last 10,000 commits, and prints the commit that introduced each version.
// usage: npx tsx examples/version-history.ts <repository> [<path>]
import { openRepository } from "oidex";

const [directory, path = "package.json"] = process.argv.slice(2);
const repo = openRepository(directory);
const commits = repo.commits("HEAD", { firstParent: true, maxCount: 10_000 }).reverse();

let index = 0;
let previous: string | undefined;
for await (const file of repo.readMany(commits.map((commit) => `${commit}:${path}`))) {
  const commit = commits[index++];
  if (file.status === "error") throw file.error;
  const version = file.status === "found" ? /"version":\s*"([^"]*)"/.exec(file.data.toString())?.[1] : undefined;
  if (version !== previous) console.log(repo.abbreviate(commit), version ?? "(none)");
  previous = version;
}
