import { mkdtempSync, readdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { ROOT } from "../harness/sandbox.js";
import { step } from "./tools.js";

/** Packs the built project, and makes the repository that every platform is asked about. */
export default function prepare() {
  const folder = realpathSync(mkdtempSync(`${tmpdir()}/oidex-platforms-`));
  step(ROOT, "npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", folder);
  renameSync(`${folder}/${readdirSync(folder)[0]}`, `${folder}/oidex.tgz`);
  step(ROOT, "npm", "run", "--silent", "generate", "--", `${folder}/repo.git`, "--objects=12000", "--packs=3");
  process.env.PLATFORM_FIXTURES = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
