// Prints the semver tags in HEAD's history, newest first, and then each commit since the first of them with its own
// tags, as `@conventional-changelog/git-client` reads them for a changelog.
// usage: npx tsx examples/release-commits.ts <repository> [<prefix of the tags>]
import { openRepository } from "oidex";

const SEMVER = /^v?(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)(-[\w.-]+)?(\+[\w.-]+)?$/;

const [directory, prefix = ""] = process.argv.slice(2);
const snapshot = openRepository(directory).snapshot();

// Git's log names the tags of one commit from the last to the first.
const tagsAt = new Map<string, string[]>();
for (const { name, oid, peeled = oid } of snapshot.refs({ prefix: "refs/tags/" }))
  tagsAt.set(peeled, [name.slice("refs/tags/".length), ...(tagsAt.get(peeled) ?? [])]);

const releases = snapshot
  .commits("HEAD", { order: "date" })
  .flatMap((oid) => tagsAt.get(oid) ?? [])
  .filter((tag) => tag.startsWith(prefix) && SEMVER.test(tag.slice(prefix.length)));

const lines = [...releases];
const range = releases.length > 0 ? `refs/tags/${releases[0]}..HEAD` : "HEAD";
for await (const { oid, subject } of snapshot.log(range, { noMerges: true }))
  lines.push(`${oid} (${tagsAt.get(oid)?.join(", ") ?? ""}) ${subject}`);
console.log(lines.join("\n"));
