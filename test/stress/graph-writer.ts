import { setTimeout as sleep } from "node:timers/promises";
import { Repo } from "../harness/sandbox.js";

// Rewrites the commit-graph as `git maintenance` does, but without a rest, so that no long job ever sees a quiet spell.

const repo = new Repo(process.argv[2], JSON.parse(process.argv[3]));
const FORMS = [[], ["--split=replace"], ["--split=no-merge"]];

for (let turn = 0; process.connected; turn++) {
  // The tip moves too, since git adds no layer that would be empty.
  const tip = repo.git("rev-parse", `main~${FORMS.length - 1 - (turn % FORMS.length)}`);
  const args = ["commit-graph", "write", "--stdin-commits", ...FORMS[turn % FORMS.length]];
  // Git itself can lose a race with a repack.
  if (repo.askGit(args, { input: tip }).status === 0)
    await new Promise((resolve) => process.send?.("written", resolve));
  await sleep(30);
}
