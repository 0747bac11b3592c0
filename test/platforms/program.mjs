import { createHash } from "node:crypto";
import { readFileSync, writeSync } from "node:fs";
import { openRepository } from "oidex";

/** A user's program. It calls into every part that loads lazily, and prints what `expectedOfProgram` has git print. */
async function main([path, list]) {
  const { ids, names } = JSON.parse(readFileSync(list, "utf8"));
  const repo = openRepository(path, { threads: 2 });
  const line = ({ oid, type, size }) => `${oid} ${type} ${size}\n`;
  const sum = (texts) => texts.reduce((hash, text) => hash.update(text), createHash("sha1")).digest("hex");
  const contents = [];
  for await (const object of repo.readMany(ids)) contents.push(line(object), object.data, "\n");
  const answers = {
    resolved: names.map((name) => repo.resolve(name)),
    infos: sum((await repo.infoMany(ids.map((id) => id.slice(0, 12)))).map(line)),
    contents: sum(contents),
    commits: sum(repo.commits("HEAD").map((oid) => `${oid}\n`)),
    tree: sum(repo.tree("HEAD", { recursive: true }).map(({ oid }) => `${oid}\n`)),
  };
  const isMapped = process.platform === "linux" && /\.idx$/m.test(readFileSync("/proc/self/maps", "latin1"));
  writeSync(1, `${JSON.stringify({ ...answers, isMapped })}\n`);
}

main(process.argv.slice(2));
