import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../harness/sandbox.js";

const SOURCES = readdirSync(`${ROOT}/src`, { recursive: true, encoding: "utf8" }).filter((path) =>
  path.endsWith(".ts"),
);

/** The folder that a path lies in, or the path itself if it lies at the top of `src/`. */
const partOf = (path: string) => /^[^/]+\/?/.exec(path)[0].replace(/\.js$/, ".ts");

/** The lines of the drawing in docs/architecture.md, as words. The first is the top layer. */
const LAYERS = /```text\n(.*?)```/s
  .exec(readFileSync(`${ROOT}/docs/architecture.md`, "utf8"))[1]
  .split("\n")
  .map((line) => line.split(/\s+/));

/** It is -1 for the files at the top of `src/` that the drawing leaves out, such as `errors.ts`. Any layer may use those. */
const depthOf = (path: string) => LAYERS.findIndex((words) => words.includes(partOf(path)));

test("the drawing of the layers has every folder", () => {
  const left = SOURCES.filter((path) => path.includes("/") && depthOf(path) < 0);
  expect([...new Set(left.map(partOf))]).toEqual([]);
});

test("a folder imports only from those beside or below it", () => {
  const imports = SOURCES.flatMap((from) =>
    [...readFileSync(`${ROOT}/src/${from}`, "utf8").matchAll(/(?:from |import\(|import )"(\.[^"]+)"/g)].map(
      ([, to]) => ({
        from,
        to: posix.join(posix.dirname(from), to),
      }),
    ),
  );
  expect(imports.length).toBeGreaterThan(SOURCES.length);
  const isUpward = ({ from, to }) =>
    to === "index.js" ? depthOf(from) > depthOf("library/") : depthOf(to) >= 0 && depthOf(to) < depthOf(from);
  expect(imports.filter(isUpward)).toEqual([]);
});
