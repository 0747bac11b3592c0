import { chmodSync, renameSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { fromText } from "../../src/text.js";
import { CLI, Repo, ROOT } from "../harness/sandbox.js";

/** These stand in for macOS on any system: the process says that it is one, and lists names decomposed as HFS+ does. */
const STAND_IN = `Object.defineProperty(process, "platform", { value: "darwin" });
const fs = require("node:fs"), { readdirSync } = fs;
const decomposed = (name) => Buffer.from(Buffer.from(name, "latin1").toString().normalize("NFD")).toString("latin1");
fs.readdirSync = (path, options) => (options === "latin1" ? readdirSync(path, options).map(decomposed) : readdirSync(path, options));
require("node:os").userInfo = () => ({ username: "pat", homedir: process.env.HOME + "/pat" });`;

const [COMPOSED, DECOMPOSED] = ["caf\u00e9", "cafe\u0301"];

function onMac(repo: Repo, args: string[], env = {}) {
  repo.write(`${repo.home}/mac.cjs`, STAND_IN);
  const options = { env: { OIDEX_MMAP: "off", ...env } };
  const { stdout, stderr } = repo.run(process.execPath, ["-r", `${repo.home}/mac.cjs`, ...args], options);
  expect(stderr).toBe("");
  return stdout;
}

/** The value of an expression, in which `repo` is the open repository. */
function evaluated(repo: Repo, expression: string, env = {}) {
  const program = `const repo = require(${JSON.stringify(ROOT)}).openRepository();
    (async () => console.log(JSON.stringify(${expression})))()`;
  return JSON.parse(Buffer.from(onMac(repo, ["-e", program], env), "latin1").toString());
}

function withAccents(precomposes: boolean) {
  const repo = Repo.init();
  // Unicode would replace the sign for ohms by a Greek letter, and Apple does not.
  const head = repo.commit("pages", { [`${COMPOSED}/page.md`]: "a", [`${COMPOSED}/\u2126.md`]: "b" });
  repo.git("branch", COMPOSED);
  repo.git("config", "core.precomposeUnicode", String(precomposes));
  renameSync(repo.path(COMPOSED), repo.path(DECOMPOSED));
  return { repo, head, blob: repo.git("rev-parse", `HEAD:${COMPOSED}/page.md`) };
}

test("names, paths, lists and options are composed", () => {
  const { repo, head, blob } = withAccents(true);
  const answers = `[
    repo.resolve("${DECOMPOSED}"),
    repo.resolve(Buffer.from("HEAD:${DECOMPOSED}/page.md")),
    (await repo.lastModified(["${DECOMPOSED}/\u2126.md"]))[0].oid,
    (await repo.readMany(new Set(["HEAD:${DECOMPOSED}/page.md"])).next()).value.oid,
    repo.snapshot().commits("HEAD", { paths: ["${DECOMPOSED}"] })[0],
    repo.refs({ match: "refs/heads/${DECOMPOSED}" })[0].name,
  ]`;
  expect(evaluated(repo, answers)).toEqual([head, blob, head, blob, head, `refs/heads/${COMPOSED}`]);
  expect(onMac(repo, [CLI, "rev-parse", `HEAD:${DECOMPOSED}/page.md`])).toBe(`${blob}\n`);
});

test("the folder that was opened is composed", () => {
  const { repo, head } = withAccents(true);
  const inside = repo.at(DECOMPOSED);
  expect(evaluated(inside, `[repo.prefix, repo.commits("HEAD", { paths: "page.md" })]`)).toEqual([
    `${COMPOSED}/`,
    [head],
  ]);
  expect(onMac(inside, [CLI, "rev-parse", "--show-prefix"])).toBe(fromText(`${COMPOSED}/\n`));
});

test("nothing is composed without the setting, or on another system", () => {
  const name = `HEAD:${DECOMPOSED}/page.md`;
  expect(evaluated(withAccents(false).repo, `repo.lookup("${name}").status`)).toBe("missing");
  const { repo } = withAccents(true);
  expect(repo.ask(["rev-parse", name])).toEqual(repo.askGit(["rev-parse", name]));
});

test("the user's own name is known though /etc/passwd lacks it", () => {
  const repo = Repo.init();
  repo.write("../pat/more", "[team]\nname = docs\n");
  repo.write("../.gitconfig", "[include]\npath = ~pat/more\n");
  expect(evaluated(repo, `repo.config("team.name")`)).toBe("docs");
});

test("Homebrew's settings are read if its git is the first on the path", () => {
  const repo = Repo.init();
  const brew = repo.path("../homebrew");
  repo.write(`${brew}/Cellar/git/2.56.0/bin/git`, "");
  repo.write(`${brew}/Cellar/git/2.56.0/share/more`, "[team]\nname = included\n");
  repo.write(`${brew}/etc/gitconfig`, "[team]\nname = brew\n[include]\npath = %(prefix)/share/more\n");
  repo.write(`${brew}/bin/other`, "");
  chmodSync(`${brew}/Cellar/git/2.56.0/bin/git`, 0o755);
  symlinkSync("../Cellar/git/2.56.0/bin/git", `${brew}/bin/git`);
  const env = { PATH: `${repo.home}:${brew}/bin:/usr/bin`, GIT_CONFIG_NOSYSTEM: undefined };
  expect(evaluated(repo, `repo.configAll("team.name")`, env)).toEqual(["brew", "included"]);
  expect(evaluated(repo, `repo.configAll("team.name")`, { ...env, GIT_CONFIG_NOSYSTEM: "1" })).toEqual([]);
});

test("Apple's defaults come before the system's settings", () => {
  const repo = Repo.init();
  repo.write("../Xcode.app/Contents/Developer/usr/share/git-core/gitconfig", "[team]\nname = apple\n");
  repo.write("../system", "[team]\nname = system\n");
  const env = {
    PATH: "/usr/bin",
    DEVELOPER_DIR: repo.path("../Xcode.app"),
    GIT_CONFIG_SYSTEM: repo.path("../system"),
    GIT_CONFIG_NOSYSTEM: undefined,
  };
  expect(evaluated(repo, `repo.configAll("team.name")`, env)).toEqual(["apple", "system"]);
});
