import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { numbered, Repo, ROOT } from "../harness/sandbox.js";

const MIB = 2 ** 20;
let repo: Repo;

beforeAll(() => {
  repo = Repo.withTwoCommits();
  repo.importBlobs(numbered(24).map(() => randomBytes(MIB).toString("latin1")));
  repo.git("repack", "-q", "-a", "-d", "-k");
});

const PRELUDE = `const fs = require("node:fs"), { openRepository, OidexError } = require(${JSON.stringify(ROOT)});
  const used = (name) => Number(new RegExp(name + ":\\\\s+(\\\\d+)").exec(fs.readFileSync("/proc/self/status", "latin1"))[1]) * 1024;`;

function run(code: string, limit = "-c 0") {
  repo.write("../program.cjs", `${PRELUDE} (async () => { ${code} })();`);
  const script = `ulimit -c 0 && ulimit ${limit} && exec "$0" ../program.cjs`;
  const { status, stdout, stderr } = repo.run("sh", ["-c", script, process.execPath]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

/** The argument of `ulimit` that leaves so many MiB to a program that has just started. */
function leaving(flag: "-v" | "-d", mebibytes: number) {
  return `${flag} ${(run(`console.log(used("${flag === "-v" ? "VmSize" : "VmData"}"))`) + mebibytes * MIB) / 1024}`;
}

describe.skipIf(process.platform !== "linux")("under a limit", () => {
  test.each([
    ["-v", 1000],
    ["-v", 8250],
    ["-v", 10_300],
    ["-v", 20_600],
    ["-d", 600],
  ] as const)("ulimit %s with %i MiB to spare leaves the program a good part of it", (flag, mebibytes) => {
    const code = `const repo = openRepository(".", { threads: 3 }), ids = [];
      for await (const { oid } of repo.readMany(Array(2000).fill("HEAD"))) ids.push(oid);
      globalThis.own = Buffer.allocUnsafeSlow(${Math.min(2000, mebibytes / 4) * MIB});
      console.log(JSON.stringify([...new Set(ids)]));`;
    expect(run(code, leaving(flag, mebibytes))).toEqual([repo.git("rev-parse", "HEAD")]);
  });

  test("many worker threads of the program's own each get an answer", () => {
    const worker = `${PRELUDE} require("node:worker_threads").parentPort.on("close", () => {}).on("message", () => {})
      .postMessage(openRepository().commit("HEAD").subject);`;
    const code = `const subjects = [];
      while (subjects.length < 8) subjects.push(await new Promise((resolve) =>
        new (require("node:worker_threads").Worker)(${JSON.stringify(worker)}, { eval: true }).on("message", resolve)));
      console.log(JSON.stringify(subjects));
      process.exit();`;
    expect(run(code, "-v 16000000")).toEqual(Array(8).fill("two"));
  });

  test("closing gives back what the windows were charged, and their room can be used again", () => {
    const code = `const rounds = [0, 1, 2].map(() => {
        const repo = openRepository(".", { env: { ...process.env, OIDEX_MMAP: "on" } });
        const sizes = ${JSON.stringify(repo.allIds())}.map((id) => repo.info(id).size), before = used("VmData");
        repo.close();
        return { sizes, returned: before - used("VmData") };
      });
      console.log(JSON.stringify(rounds));`;
    for (const { sizes, returned } of run(code, leaving("-d", 1000))) {
      expect(sizes).toEqual(repo.lines("cat-file", "--batch-all-objects", "--batch-check=%(objectsize)").map(Number));
      expect(returned).toBeGreaterThan(20 * MIB);
    }
  });

  test("memory that the program has taken since the start is no longer counted on", () => {
    const code = `const repo = openRepository();
      repo.commit("HEAD");
      globalThis.own = Buffer.allocUnsafeSlow(${1850 * MIB});
      const before = used("VmData");
      const code = await repo.readMany(Array(100).fill("HEAD")).next().catch((error) => error.code);
      console.log(JSON.stringify([code, used("VmData") - before < ${40 * MIB}, repo.commit("HEAD~1").subject]));`;
    expect(run(code, leaving("-d", 2000))).toEqual(["limit", true, "one"]);
  });

  test("a loose object that has no room is a limit error", () => {
    const oid = repo.pipe(Buffer.alloc(200 * MIB), "-c", "core.compression=1", "hash-object", "-w", "--stdin");
    const code = `try { openRepository().read("${oid}"); } catch (error) { console.log(JSON.stringify(error.code)); }`;
    expect(run(code, leaving("-d", 280))).toBe("limit");
    rmSync(repo.loosePath(oid));
  });

  test.each([0, 1, 2, 3, 5, 8])(
    "with %i descriptors left a call answers or is an io error, and later answers",
    (left) => {
      const code = `const repo = openRepository(".", { threads: 2 }), taken = [], all = async (items) => {
        const found = [];
        for await (const { oid } of items) found.push(oid);
        return found;
      };
      const calls = [
        () => repo.commits("HEAD"),
        () => repo.resolve("HEAD:one.txt"),
        () => repo.resolve("HEAD^{/one}"),
        () => repo.changes("HEAD~1", "HEAD"),
        () => all(repo.log("HEAD")),
        async () => new Set(await all(repo.readMany(Array(3000).fill("HEAD")))).size,
        async () => new Set((await repo.infoMany(Array(3000).fill("HEAD~1"))).map(({ size }) => size)).size,
        () => repo.lastModified(["one.txt"]),
      ];
      const ask = async () => {
        const answers = [];
        for (const call of calls)
          answers.push(await (async () => call())().catch((error) => (error instanceof OidexError ? error.code : error.stack)));
        return answers;
      };
      const { stdout } = process;
      try { for (;;) taken.push(fs.openSync("/dev/null")); } catch {}
      for (const fd of taken.splice(0, ${left})) fs.closeSync(fd);
      const starved = await ask();
      for (const fd of taken) fs.closeSync(fd);
      stdout.write(JSON.stringify([starved, await ask()]));`;
      const [starved, later] = run(code, "-n 128");
      expect(later.slice(0, 3)).toEqual([
        repo.lines("rev-list", "HEAD"),
        ...repo.lines("rev-parse", "HEAD:one.txt", "HEAD~1"),
      ]);
      expect(later).not.toContain("io");
      expect(starved.map((answer: unknown, index: number) => (answer === "io" ? later[index] : answer))).toEqual(later);
    },
  );

  test("a stream that is dropped gives back its descriptor once it is collected", () => {
    const oid = repo.pipe(randomBytes(5 * MIB), "hash-object", "-w", "--stdin");
    const code = `require("node:v8").setFlagsFromString("--expose-gc");
      const collect = require("node:vm").runInNewContext("gc"), repo = openRepository();
      const count = () => fs.readdirSync("/proc/self/fd").filter((fd) => {
        try { return fs.readlinkSync("/proc/self/fd/" + fd).endsWith("${oid.slice(2)}"); } catch {}
      }).length;
      const start = async () => { const pieces = repo.stream("${oid}")[Symbol.asyncIterator](); return [pieces, await pieces.next()]; };
      const [kept, first] = await start();
      for (let turn = 0; turn < 5; turn++) await start();
      for (let turn = 0; turn < 200 && count() > 1; turn++) await new Promise((resolve) => setTimeout(resolve, 10, collect()));
      let size = first.value.length;
      const left = count();
      for await (const piece of kept) size += piece.length;
      console.log(JSON.stringify([left, size, count()]));`;
    expect(run(code)).toEqual([1, 5 * MIB, 0]);
  });
});
