import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Repo, ROOT } from "../harness/sandbox.js";

const LOAD = `const oidex = require(${JSON.stringify(ROOT)});`;

test("the built package's classes and functions keep their names", () => {
  const program = `${LOAD} console.log(JSON.stringify(Object.entries(oidex).map(([key, { name }]) => [key, name])))`;
  const pairs = JSON.parse(Repo.empty().run(process.execPath, ["-e", program]).stdout);
  expect(pairs).toContainEqual(["MissingError", "MissingError"]);
  expect(pairs.filter(([key, name]) => key !== name)).toEqual([]);
});

test("an uncaught error prints briefly, and its stack leads to a function of a source file", () => {
  const { stderr } = Repo.init().run(process.execPath, ["-e", `${LOAD} oidex.openRepository().resolve("nope")`]);
  expect(stderr.length).toBeLessThan(3000);
  const [, name, file, line] = /^MissingError: .*\n +at (\w+) \((.*):(\d+):\d+\)$/m.exec(stderr) ?? [];
  const above = readFileSync(file, "utf8").split("\n").slice(0, Number(line));
  const source = above.findLast((text) => text.startsWith("// src/"))?.slice("// ".length);
  expect(readFileSync(`${ROOT}/${source}`, "utf8")).toContain(`function ${name}`);
});
