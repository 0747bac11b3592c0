const { createHash } = require("node:crypto");
const { mkdtempSync, writeFileSync } = require("node:fs");
const { basename } = require("node:path");

const sum = (texts) => texts.reduce((hash, text) => hash.update(text), createHash("sha1")).digest("hex");

/** Whether each rewriting of a ref is seen at once. It is done in place, so that only the file's times can tell. */
function followsRef(repo, ids) {
  const name = basename(mkdtempSync(`${repo.gitPath("refs")}/moving-`));
  const path = repo.gitPath(`refs/${name}/ref`);
  writeFileSync(path, "");
  return ids.slice(0, 200).every((oid) => {
    writeFileSync(path, `${oid}\n`, { flag: "r+" });
    return repo.resolve(`refs/${name}/ref`) === oid;
  });
}

/** Asks in every way that waits or reads a clock, and returns what `expectedOfJob` has git say. */
module.exports = async function timedJob(repo) {
  const ids = repo.commits("main");
  const line = ({ oid, type, size }) => `${oid} ${type} ${size}\n`;
  const [contents, logged, streamed] = [[], [], []];
  for await (const object of repo.readMany(ids)) contents.push(line(object), object.data, "\n");
  for await (const { oid } of repo.log("main")) logged.push(`${oid}\n`);
  for await (const chunk of repo.stream("main:large")) streamed.push(chunk);
  return {
    infos: sum((await repo.infoMany(ids.map((oid) => oid.slice(0, 12)))).map(line)),
    contents: sum(contents),
    logged: sum(logged),
    streamed: sum(streamed),
    lastChange: (await repo.lastModified(["large"]))[0].oid,
    subjects: ["EUC-KR", "Shift_JIS", "ISO-8859-2"].map((tag) => repo.commit(tag).subject),
    recent: repo.commits("main", { since: "36 hours ago" }),
    dated: repo.commits("main", { until: new Date(1_000_000_002_000) }),
    followsRef: followsRef(repo, ids),
  };
};
