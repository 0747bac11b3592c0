// Prints the newest release tag of each package on standard input, such as `@scope/core@1.2.0`, and the commits that
// have changed the package since, with their files. This is what `nx release` reads to choose versions.
// usage: npx tsx examples/unreleased-changes.ts <repository> < package-folders
import { readFileSync } from "node:fs";
import { openRepository } from "oidex";

// Without this setting, 1.0.0-beta.1 would count as later than 1.0.0.
const snapshot = openRepository(process.argv[2], { config: { "versionsort.suffix": "-" } }).snapshot();

for (const folder of readFileSync(0, "utf8").split(/\r?\n/).filter(Boolean)) {
  const { name } = JSON.parse(new TextDecoder().decode(snapshot.read(`HEAD:${folder}/package.json`).data));
  const tag = snapshot.refs({ match: `refs/tags/${name}@*`, mergedInto: "HEAD", sort: "-version" }).at(0);
  const lines = [tag ? tag.name.slice("refs/tags/".length) : `${name} unreleased`];

  const range = tag ? `${tag.name}..HEAD` : "HEAD";
  const paths = `:(top,literal)${folder}`;
  for await (const commit of snapshot.log(range, { paths, noMerges: true, changes: true, renames: true })) {
    lines.push(`  ${snapshot.abbreviate(commit.oid)} ${commit.subject}`);
    for (const change of commit.changes)
      lines.push(`    ${change.status} ${change.status === "R" ? `${change.from} ` : ""}${change.path}`);
  }
  console.log(lines.join("\n"));
}
