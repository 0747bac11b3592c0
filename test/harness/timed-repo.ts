import { createHash } from "node:crypto";
import { seeded } from "./random.js";
import { asLines, Repo, ROOT } from "./sandbox.js";

export const TIMED_JOB = `${ROOT}/test/harness/timed-job.cjs`;

/** The first is long before any commit, and the second long after every file's times. */
export const FAKE_TIMES = [0, Date.UTC(2200, 0)];

const SUBJECTS = [
  { encoding: "EUC-KR", bytes: "\xc7\xd1", text: "한" },
  { encoding: "Shift_JIS", bytes: "\x93\xfa", text: "日" },
  { encoding: "ISO-8859-2", bytes: "\xb3", text: "ł" },
];

const data = (text: string) => `data ${text.length}\n${text}\n`;
const commit = (ref: string, seconds: number, rest: string) =>
  `commit ${ref}\ncommitter C <c@example.com> ${seconds} +0000\n${rest}`;

/** A history that is long enough for jobs to pause and for the cache to be saved. Only its last commit is recent. */
export function timedRepo(length: number) {
  const repo = Repo.init();
  // It is past the size from which a stream inflates piece by piece.
  const large = `M 100644 inline large\n${data(seeded(1).hex(1000).repeat(4500))}`;
  const stream = [
    ...Array.from({ length }, (_, index) =>
      commit("refs/heads/main", 1_000_000_000 + index, data(`${index}`) + (index === 0 ? large : "")),
    ),
    commit("refs/heads/main", Math.floor(Date.now() / 1000), data("recent")),
    ...SUBJECTS.map(({ encoding, bytes }) =>
      commit(`refs/tags/${encoding}`, 1, `encoding ${encoding}\n${data(bytes)}`),
    ),
  ];
  repo.pipe(stream.join(""), "fast-import", "--quiet");
  return repo;
}

export function expectedOfJob(repo: Repo) {
  const ids = repo.lines("rev-list", "main");
  const sumOf = (input: string[], ...args: string[]) =>
    createHash("sha1")
      .update(repo.askGit(args, { input: asLines(input) }).stdout, "latin1")
      .digest("hex");
  return {
    infos: sumOf(ids, "cat-file", "--batch-check"),
    contents: sumOf(ids, "cat-file", "--batch"),
    logged: sumOf([], "rev-list", "main"),
    streamed: sumOf([], "cat-file", "blob", "main:large"),
    lastChange: repo.git("rev-list", "-1", "main", "--", "large"),
    subjects: SUBJECTS.map(({ text }) => text),
    recent: repo.lines("rev-list", "--since=36 hours ago", "main"),
    dated: repo.lines("rev-list", "--until=@1000000002", "main"),
    followsRef: true,
  };
}
