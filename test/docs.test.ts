import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, dirname } from "node:path";
import { expect, test } from "vitest";
import { HELP, MAIN_HELP } from "../src/cli/help.js";
import { LIMITS } from "../src/limits.js";
import { expectSame } from "./harness/compare.js";
import { CLI, ROOT } from "./harness/sandbox.js";
import { storyRepo } from "./harness/story.js";

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(`${ROOT}/docs`).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];
const read = (page: string) => readFileSync(`${ROOT}/${page}`, "utf8");

// A project with oidex installed in it.
const repo = storyRepo();
mkdirSync(repo.path("../node_modules/.bin"), { recursive: true });
symlinkSync(ROOT, repo.path("../node_modules/oidex"));
symlinkSync(CLI, repo.path("../node_modules/.bin/oidex"));
repo.env.PATH = `${repo.path("../node_modules/.bin")}:${repo.env.PATH}`;

function blocksOf(language: string) {
  return PAGES.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map((match) => [page, match[1]]),
  );
}

function expectToRun(script: string) {
  expect(repo.run("bash", ["-eo", "pipefail", "-c", script]), script).toMatchObject({ status: 0, stderr: "" });
}

// Blocks of npm commands install, test or measure the project itself, which CI does.
test.each(blocksOf("sh").filter(([, code]) => !/\bnpm\b/.test(code)))("a shell example in %s runs", (_, code) =>
  expectToRun(code),
);

const OPENING = 'import { openRepository } from "oidex"; const repo = openRepository();\n';
const PROGRAMS = blocksOf("js").map(([page, code]) => [page, code.includes("openRepository") ? code : OPENING + code]);

test.each(PROGRAMS)("a program in %s runs", (_, code) => {
  repo.write("../example.mjs", code);
  expectToRun("node ../example.mjs");
});

test("every program passes tsc --strict against the built declarations", () => {
  const files = PROGRAMS.map(([page, code], index) => {
    const file = `${basename(page, ".md")}-${index}.mts`;
    repo.write(`../${file}`, code);
    return file;
  });
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2022",
    module: "nodenext",
    types: ["node"],
    typeRoots: [`${ROOT}/node_modules/@types`],
  };
  repo.write("../tsconfig.json", JSON.stringify({ compilerOptions, files }));
  expect(repo.run(`${ROOT}/node_modules/.bin/tsc`, ["--project", ".."])).toMatchObject({ stdout: "", status: 0 });
});

test("the examples in each command's help run", () => {
  for (const help of [MAIN_HELP, ...Object.values(HELP)]) expectToRun(help.split("Examples:\n")[1].split("\n\n")[0]);
});

test("each example of a revision is one that git and oidex both find", () => {
  const examples = [...read("docs/revisions.md").matchAll(/^\|[^|]*\| (`[^|]*`) \|/gm)].flatMap((row) =>
    row[1].slice(1, -1).split("`, `"),
  );
  expect(examples.length).toBeGreaterThan(35);
  expect(expectSame(repo, ["rev-parse", ...examples]).status).toBe(0);
});

test("links lead somewhere, and every limit is documented with its value", () => {
  for (const page of PAGES) {
    for (const [, target] of read(page).matchAll(/\]\(([^)#]+)[^)]*\)/g))
      expect(existsSync(`${ROOT}/${dirname(page)}/${target}`), `${page}: ${target}`).toBe(true);
  }
  for (const [name, value] of Object.entries(LIMITS))
    expect(read("docs/reliability.md")).toContain(`| \`${name}\` | ${value.toLocaleString("en-US")}`);
});
