import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { newDirectory, ROOT } from "../harness/sandbox.js";
import { commandOf, npmTool, step } from "./tools.js";
import { expectProgramToWork, newProject } from "./trial.js";

const node = process.execPath;
const esbuild = () => [node, commandOf(npmTool("esbuild", "0")), "program.mjs", "--bundle", "--platform=node"];
const rolldown = () => [node, commandOf(`${ROOT}/node_modules/rolldown`), "program.mjs", "--platform=node"];
const webpack = () => [node, commandOf(npmTool("webpack", "5", "webpack-cli")), "--target=node", "--mode=production"];
const ncc = () => [node, commandOf(npmTool("@vercel/ncc", "0")), "build"];

/** The file that each bundler leaves to be run, and its command line. None has any configuration. */
const BUNDLERS: [name: string, file: string, command: (out: string) => string[]][] = [
  ["esbuild, CommonJS", "a.cjs", (out) => [...esbuild(), "--minify", `--outfile=${out}/a.cjs`]],
  ["esbuild, ESM", "a.mjs", (out) => [...esbuild(), "--format=esm", `--outfile=${out}/a.mjs`]],
  ["rolldown, CommonJS", "a.cjs", (out) => [...rolldown(), "--format=cjs", `--file=${out}/a.cjs`]],
  ["rolldown, ESM", "a.mjs", (out) => [...rolldown(), "--format=esm", `--file=${out}/a.mjs`]],
  ["webpack", "main.js", (out) => [...webpack(), "--entry=./program.mjs", "-o", out]],
  ["ncc, CommonJS", "index.cjs", (out) => [...ncc(), "program.cjs", "-o", out]],
  ["ncc, ESM", "index.mjs", (out) => [...ncc(), "program.mjs", "-o", out]],
];

let project: string;

beforeAll(() => {
  project = newProject("--ignore-scripts");
  const program = readFileSync(`${project}/program.mjs`, "utf8");
  writeFileSync(`${project}/program.cjs`, program.replace(/^import (.*) from (.*);/gm, "const $1 = require($2);"));
});

/** A program whose own koffi, piscina and worker lie round the bundle, and leave a mark if they are loaded. */
function newHost() {
  const host = newDirectory();
  const marker = `require("node:fs").writeFileSync(${JSON.stringify(`${host}/loaded`)}, __filename);`;
  cpSync(`${project}/node_modules/koffi/package.json`, `${host}/node_modules/koffi/package.json`);
  mkdirSync(`${host}/node_modules/piscina`);
  mkdirSync(`${host}/dist`);
  writeFileSync(`${host}/package.json`, '{ "name": "host" }');
  for (const file of ["node_modules/koffi/index.cjs", "node_modules/piscina/index.js", "dist/worker.cjs"])
    writeFileSync(`${host}/${file}`, marker);
  symlinkSync(`${project}/node_modules/@koromix`, `${host}/node_modules/@koromix`);
  return host;
}

test.each(BUNDLERS)("a bundle by %s works, with no warning and nothing of its host's", (_, file, command) => {
  const host = newHost();
  const [program, ...args] = command(`${host}/out`);
  expect(step(project, program, ...args)).not.toMatch(/warn/i);
  expect(readdirSync(`${host}/out`).filter((name) => !name.endsWith(".txt"))).toEqual([file]);
  expectProgramToWork([node, `${host}/out/${file}`], false);
  expect(existsSync(`${host}/loaded`)).toBe(false);
});

test("a bundle by rolldown that leaves oidex external still maps", () => {
  const [program, ...args] = rolldown();
  step(project, program, ...args, "--external=oidex", "--file=out/a.mjs");
  expectProgramToWork([node, `${project}/out/a.mjs`], true);
});
