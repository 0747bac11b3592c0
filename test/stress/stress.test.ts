import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { ROOT } from "../harness/sandbox.js";

function runScript(name: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ["--import", "tsx", `test/stress/${name}.ts`, ...args],
    { cwd: ROOT, encoding: "utf8" },
  );
  expect(status, stdout + stderr).toBe(0);
  return JSON.parse(stdout);
}

// One has a long history, and few clients to slow its jobs. The other has many clients, and five threads.
test.skipIf(process.platform !== "linux").each([
  ["on", 3, 6000, 3],
  ["off", 2, 600, 16],
])(
  "a short soak, with watching %s, gives no wrong answer and holds no more as it goes",
  (mode, seed, commits, clients) => {
    const totals = runScript(
      "soak",
      "--questions=50000",
      "--rounds=9",
      "--patience=120",
      `--commits=${commits}`,
      `--clients=${clients}`,
      `--watch=${mode}`,
      `--seed=${seed}`,
    );
    expect(totals).toMatchObject({ wrong: 0, isFlat: true });
    expect(Object.keys(totals.byKind)).toEqual(expect.arrayContaining(["fileHistories", "reachableObjects"]));
  },
);

test("a slice of the mutants gives no crash, hang, untyped error or changed answer that git refuses", () => {
  const counts = runScript("mutate", "--mutants=600");
  expect(Object.keys(counts).length).toBeGreaterThan(20);
  expect(counts.refused).toBeGreaterThan(90);
});
