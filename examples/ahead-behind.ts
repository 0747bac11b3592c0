// Lists how far each branch is ahead of and behind its upstream.
// usage: npx tsx examples/ahead-behind.ts <repository>
import { openRepository } from "oidex";

const snapshot = openRepository(process.argv[2]).snapshot();

for (const { name } of snapshot.refs({ prefix: "refs/heads/" })) {
  const branch = name.slice("refs/heads/".length);
  const upstream = snapshot.upstream(name);
  if (upstream === undefined) console.log(`${branch}: no upstream`);
  else if (snapshot.lookup(upstream).status !== "found") console.log(`${branch}: upstream is gone`);
  else {
    const { ahead, behind } = snapshot.aheadBehind(name, upstream);
    console.log(`${branch}: ahead ${ahead}, behind ${behind}`);
  }
}
