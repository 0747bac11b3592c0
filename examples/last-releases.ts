// Prints the last release of each package on standard input, and how many commits have come since, as `@lerna/describe-ref` finds them.
// usage: npx tsx examples/last-releases.ts <repository> < package-names
import { readFileSync } from "node:fs";
import { openRepository } from "oidex";

const repo = openRepository(process.argv[2]);

for (const name of readFileSync(0, "utf8").split(/\r?\n/).filter(Boolean)) {
  const release = repo.describe("HEAD", { match: `${name}@*`, firstParent: true });
  console.log(release ? `${release.tag} ${release.distance}` : `${name} unreleased`);
}
