import { cpSync, existsSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { newDirectory, Repo } from "../harness/sandbox.js";
import { writeRecipe } from "./recipes.js";
import { commandOf, npmTool, step } from "./tools.js";
import { largeRepo, newProject, runOn } from "./trial.js";

/** Asks a bulk question with two threads, and says what served it. A worker that cannot load never sends a message. */
const REPORT = `async function report() {
  const heard = new Promise((resolve) => {
    process.on("worker", (worker) => worker.on("message", () => resolve(true)).on("error", () => resolve(false)));
    setTimeout(resolve, 5000, false);
  });
  const repo = openRepository(process.env.REPOSITORY, { threads: 2 });
  const infos = await repo.infoMany(Array(20).fill(repo.commits("HEAD")).flat());
  const isMapped = /\\.idx$/m.test(process.getBuiltinModule("fs").readFileSync("/proc/self/maps", "latin1"));
  return { head: infos[0].oid, isMapped, hasWorker: await heard };
}`;

function expectReport(program: string, isAtFullSpeed: boolean) {
  const repo = largeRepo();
  const { status, stdout, stderr } = runOn(repo, [process.execPath, program], { env: { REPOSITORY: repo.dir } });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  const expected = { head: repo.git("rev-parse", "HEAD"), isMapped: isAtFullSpeed, hasWorker: isAtFullSpeed };
  expect(JSON.parse(stdout.trim().split("\n").at(-1) as string)).toEqual(expected);
}

test.each([
  ["a.mjs", 'import { openRepository } from "oidex";'],
  ["a.cjs", 'const { openRepository } = require("oidex");'],
])("the files that @vercel/nft traces from %s have koffi and the workers", async (file, loading) => {
  const project = Repo.empty().at(newProject("--ignore-scripts"));
  project.write(
    file,
    `${loading}\n${REPORT}\nreport().then((it) => { console.log(JSON.stringify(it)); process.exit(); });`,
  );
  const { nodeFileTrace } = createRequire(import.meta.url)(npmTool("@vercel/nft", "1"));
  const { fileList } = await nodeFileTrace([project.path(file)], { base: project.dir });
  const deployed = newDirectory();
  for (const path of fileList) cpSync(project.path(path), `${deployed}/${path}`);
  expectReport(`${deployed}/${file}`, true);
});

/** Starts the standalone server on a free port of this machine, and prints its one reply. */
const CLIENT = `import { once } from "node:events";
  import { createServer } from "node:net";
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  Object.assign(process.env, { PORT: port, HOSTNAME: "127.0.0.1" });
  await import("./server.js");
  for (let tries = 0; tries < 300; tries++) {
    const reply = await fetch("http://127.0.0.1:" + port + "/api").catch(() => {});
    if (reply) {
      console.log(await reply.text());
      break;
    }
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  process.exit();`;

test.each([
  ["Turbopack, and at full speed", "--turbopack", true],
  ["webpack, and at full speed", "--webpack", true],
  ["Turbopack if oidex is bundled", "--turbopack", false],
])("a standalone Next.js server works with %s", (_, bundler, isExternal) => {
  const project = Repo.empty().at(newProject("--ignore-scripts", "next@16", "react@19", "react-dom@19"));
  if (isExternal) writeRecipe(project, "shipping.md", "next.config.mjs");
  else project.write("next.config.mjs", 'export default { output: "standalone" };');
  project.write(
    "app/api/route.js",
    `import { openRepository } from "oidex";\n${REPORT}
    export const dynamic = "force-dynamic";
    export const GET = async () => Response.json(await report());`,
  );
  const next = commandOf(project.path("node_modules/next"));
  const log = step(project.dir, "env", "NEXT_TELEMETRY_DISABLED=1", process.execPath, next, "build", bundler);
  expect(log).not.toMatch(/warning/i);
  const deployed = project.at(newDirectory());
  cpSync(project.path(".next/standalone"), deployed.dir, { recursive: true, verbatimSymlinks: true });
  expect(existsSync(deployed.path("node_modules/piscina"))).toBe(isExternal);
  deployed.write("client.mjs", CLIENT);
  expectReport(deployed.path("client.mjs"), isExternal);
});
