// Prints when each page on standard input was last updated, and by whom, as `@docusaurus/utils` finds that.
// usage: npx tsx examples/last-updates.ts <repository> < paths
import { readFileSync } from "node:fs";
import { openRepository } from "oidex";

const snapshot = openRepository(process.argv[2]).snapshot();
const pages = readFileSync(0, "utf8").split(/\r?\n/).filter(Boolean);

const lines = (await snapshot.lastModified(pages)).map((result, index) => {
  if (result.status === "error") throw result.error;
  if (result.status !== "found") return `${pages[index]} untracked`;
  const { author, committer } = snapshot.commit(result.oid);
  return `${pages[index]} ${committer.time} ${author.name}${result.shallow ? " or earlier" : ""}`;
});
console.log(lines.join("\n"));
