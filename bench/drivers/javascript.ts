import { execFileSync } from "node:child_process";
import * as fs from "node:fs";

// What JavaScript tools do today, answering like `git cat-file --batch-check`.
// usage: javascript.ts <git directory> (isomorphic-git | <git to start for each name>) (expand | contents)

const [gitdir, tool, mode] = process.argv.slice(2);
const library = tool === "isomorphic-git" ? await import("isomorphic-git") : undefined;
const cache = {};

async function answer(name: string): Promise<Uint8Array> {
  if (!library) {
    const option = mode === "expand" ? "--batch-check=%(objectname)" : "--batch";
    return execFileSync(tool, ["-C", gitdir, "cat-file", option], { input: name, maxBuffer: 2 ** 30 });
  }
  if (mode === "expand") return Buffer.from(`${await library.expandOid({ fs, gitdir, oid: name, cache })}\n`);
  const { type, object } = await library.readObject({ fs, gitdir, oid: name, format: "content", cache });
  const data = object as Uint8Array;
  return Buffer.concat([Buffer.from(`${name} ${type} ${data.length}\n`), data, Buffer.from("\n")]);
}

for (const name of fs.readFileSync(0, "latin1").trimEnd().split("\n")) process.stdout.write(await answer(name));
