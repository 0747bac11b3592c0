import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { ROOT } from "../harness/sandbox.js";

/** Keeps bundlers and runtimes between runs. */
export const TOOLS = process.env.PLATFORM_TOOLS || `${ROOT}/node_modules/.cache/platform-tools`;

/** Runs a step that must succeed, in the machine's own environment, and returns all that it printed. */
export function step(cwd: string, program: string, ...args: string[]) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: "utf8", timeout: 600_000 });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")}: ${error ?? ""}${stdout}${stderr}`);
  return stdout + stderr;
}

export function npmInstall(folder: string, ...args: string[]) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/package.json`, '{ "private": true }\n');
  step(folder, "npm", "install", "--no-audit", "--no-fund", "--loglevel=error", ...args);
}

/** The folder of a package, installed if need be. `--force` lets npm take one that is built for another system. */
export function npmTool(name: string, version: string, ...companions: string[]) {
  const folder = `${TOOLS}/${name.replace("/", "+")}@${version}`;
  if (!existsSync(`${folder}/ready`)) {
    npmInstall(folder, "--ignore-scripts", "--force", `${name}@${version}`, ...companions);
    writeFileSync(`${folder}/ready`, "");
  }
  return `${folder}/node_modules/${name}`;
}

export function newest(name: string) {
  return spawnSync("npm", ["view", name, "version"], { encoding: "utf8" }).stdout.trim();
}

/** The script that a package installs as a command. */
export function commandOf(folder: string) {
  const { bin } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return `${folder}/${typeof bin === "string" ? bin : Object.values(bin)[0]}`;
}

export function debianTools(...names: string[]) {
  const isThere = (name: string) =>
    spawnSync("dpkg", ["-s", name], { encoding: "utf8" }).stdout.includes("ok installed");
  if (names.every(isThere)) return;
  step(ROOT, "apt-get", "update", "-qq");
  step(
    ROOT,
    "env",
    "DEBIAN_FRONTEND=noninteractive",
    "apt-get",
    "install",
    "-yqq",
    "--no-install-recommends",
    ...names,
  );
}
