import { spawnSync } from "node:child_process";

/** `npm start`: runs the command if it is given arguments, and otherwise shows the main job on this checkout. */

const CLI = `${process.cwd()}/dist/cli.cjs`;
const SHOWN = 3;

function show(command: string, input: string): string {
  const started = performance.now();
  const { status, stdout } = spawnSync(process.execPath, [CLI, ...command.split(" ")], {
    input,
    encoding: "utf8",
    stdio: ["pipe", "pipe", "inherit"],
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) process.exit(status ?? 1);
  const lines = stdout.trimEnd().split("\n");
  console.log(
    `$ ${input ? "... | " : ""}oidex ${command.replace(/%\(.*\)/, "'$&'")}\n${lines.slice(0, SHOWN).join("\n")}`,
  );
  console.log(`(${lines.length} lines in ${Math.round(performance.now() - started)} ms, with Node's start)\n`);
  return stdout;
}

const args = process.argv.slice(2);
if (args.length > 0) {
  process.exit(
    spawnSync(process.execPath, [CLI, ...args], { stdio: "inherit", cwd: process.env.INIT_CWD }).status ?? 1,
  );
}
console.log("Every object of this repository, to its shortest id and back again:\n");
const ids = show("cat-file --batch-all-objects --batch-check=%(objectname)", "");
show("cat-file --batch-check", show("abbrev --stdin --min=4", ids));
console.log("Next: npm start -- --help");
