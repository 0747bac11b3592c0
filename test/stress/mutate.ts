import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

// usage: npm run mutate -- [--mutants=100000] [--seed=1]
// Alters each kind of file that oidex parses, and fails on a crash, a hang, an untyped error, or an answer that
// differs from the undamaged one where git refuses the same question.
// Batches take turns between the two builds of the kernel.
// The mutants run in child processes under a cap on memory and time, so that all three can be told.

const { values } = parseArgs({
  options: { mutants: { type: "string", default: "100000" }, seed: { type: "string", default: "1" } },
});
const BATCH = Math.min(10_000, Math.ceil(Number(values.mutants) / 2));
const MILLISECONDS_FOR_EACH = 40;

const counts: Record<string, number> = {};
for (let done = 0; done < Number(values.mutants); done += BATCH) {
  const count = Math.min(BATCH, Number(values.mutants) - done);
  const seed = Number(values.seed) * 1000 + done / BATCH;
  const args = [
    ...process.execArgv,
    "--max-old-space-size=512",
    fileURLToPath(new URL("mutants.ts", import.meta.url)),
    String(seed),
    String(count),
    (done / BATCH) % 2 === 0 ? "webassembly" : "javascript",
  ];
  const { status, signal, stdout } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
    timeout: 60_000 + count * MILLISECONDS_FOR_EACH,
  });
  const last = stdout.trimEnd().split("\n").at(-1) ?? "";
  if (status !== 0) throw new Error(`seed ${seed} ended with ${signal ?? status} at: ${last}`);
  for (const [key, value] of Object.entries<number>(JSON.parse(last))) counts[key] = (counts[key] ?? 0) + value;
}
console.log(JSON.stringify(counts));
if (counts.wrong > 0) process.exitCode = 1;
