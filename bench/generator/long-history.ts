import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";

// usage: tsx bench/generator/long-history.ts <dir> [commits] [branches] [files]
// A history that is nearly all commits: a main line into which short topics are merged, and branches that leave it anywhere.
// With a number of files, each commit changes one of them.

const GIT = process.env.REF_GIT || "git";
const [directory, commits = "1000000", branches = "100000", files = "0"] = process.argv.slice(2);
execFileSync(GIT, ["init", "-q", "--bare", "--template=", "-b", "main", directory]);
const marks = `${directory}/marks`;
const importer = spawn(GIT, ["-C", directory, "fast-import", "--quiet", "--export-marks=marks"], {
  stdio: ["pipe", "inherit", "inherit"],
});

let count = 0;
let state = 1;
const below = (limit: number): number => {
  state = (state * 48271) % 2147483647;
  return state % limit;
};

function changeOf(number: number): string {
  const file = number % Number(files);
  return files === "0" ? "" : `M 644 inline d${file % 10}/f${file}\ndata 8\n${String(number % 997).padStart(7)}\n`;
}

async function commit(...parents: number[]): Promise<number> {
  const message = `Change number ${++count}\n\nIt touches part ${below(5000)} of the system.\n`;
  const links = parents.map((mark, index) => `${index === 0 ? "from" : "merge"} :${mark}\n`).join("");
  const who = `Author ${below(900)} <author@example.com> ${1_200_000_000 + count * 60} +0000`;
  const text = `commit refs/heads/main\nmark :${count}\ncommitter ${who}\ndata ${message.length}\n${message}${links}${changeOf(count)}\n`;
  if (!importer.stdin.write(text)) await once(importer.stdin, "drain");
  return count;
}

const line = [await commit()];
const tips: number[] = [];
while (count < Number(commits)) {
  let topic = line[Math.max(0, line.length - 1 - below(200))];
  for (let left = below(4); left >= 0; left--) topic = await commit(topic);
  if (tips.length < (Number(branches) * count) / Number(commits)) tips.push(topic);
  else line.push(await commit(line[line.length - 1], topic));
}
importer.stdin.end();
await once(importer, "exit");

const ids = new Map(
  readFileSync(marks, "latin1")
    .split("\n")
    .map((entry) => entry.split(" ") as [string, string]),
);
const refs = [
  ...tips.map((mark, index) => `${ids.get(`:${mark}`)} refs/heads/branch-${String(index).padStart(7, "0")}\n`),
  `${ids.get(`:${line.at(-1)}`)} refs/heads/main\n`,
];
writeFileSync(`${directory}/packed-refs`, `# pack-refs with: peeled fully-peeled sorted \n${refs.join("")}`);
for (const path of [marks, `${directory}/refs/heads/main`]) rmSync(path);
