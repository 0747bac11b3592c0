import { duration, type Figure, failureOf, type JobResult, type Kind, rounded } from "./figures.js";

/** Markdown tables of the figures. */

interface Column {
  title: string;
  /** Whose time it gives, if anyone's. */
  contender?: string;
  cell(figures: Figure[]): string;
}

const PEERS = ["git", "libgit2", "es-git"];

export const figureOf = (figures: Figure[], name: string): Figure | undefined =>
  figures.find(({ contender }) => contender === name);

function timeOf(figure: Figure | undefined): string {
  if (figure?.milliseconds === undefined) return figure ? failureOf(figure) : "";
  return duration(figure.milliseconds) + (figure.differences ? ` (${rounded(figure.differences)} differ)` : "");
}

/** How many times as long `theirs` takes for each name. For one that was stopped, it is a lower bound. */
export function ratioOf(theirs: Figure | undefined, ours: Figure | undefined): string {
  const milliseconds = theirs?.milliseconds ?? theirs?.stoppedAt;
  if (!theirs || milliseconds === undefined || ours?.milliseconds === undefined) return "";
  const ratio = milliseconds / theirs.names / (ours.milliseconds / ours.names);
  const text = ratio >= 9.95 ? rounded(Math.round(ratio)) : ratio >= 0.095 ? ratio.toFixed(1) : ratio.toPrecision(1);
  return `${theirs.stoppedAt === undefined ? "" : ">"}${text}x`;
}

function againstFastest(figures: Figure[]): string {
  const [fastest] = figures
    .filter(({ contender, milliseconds }) => PEERS.includes(contender) && milliseconds !== undefined)
    .sort((a, b) => (a.milliseconds as number) - (b.milliseconds as number));
  const ratio = ratioOf(fastest, figureOf(figures, "oidex"));
  return ratio && `${ratio} ${fastest.contender}`;
}

const amount = (value: number | undefined, unit: string): string => (value ? `${Math.ceil(value)} ${unit}` : "");

function time(contender: string, title = contender): Column {
  return { title, contender, cell: (figures) => timeOf(figureOf(figures, contender)) };
}

function ratio(title: string, theirs: string, ours: string): Column {
  return { title, cell: (figures) => ratioOf(figureOf(figures, theirs), figureOf(figures, ours)) };
}

const FASTEST: Column = { title: "Against the fastest", cell: againstFastest };
const OURS: Column[] = [
  time("oidex"),
  ratio("Against git", "git", "oidex"),
  FASTEST,
  time("oidex, 1 thread", "1 thread"),
  time("oidex, cached", "Cached"),
  { title: "Memory", cell: (figures) => amount(figureOf(figures, "oidex")?.megabytes, "MB") },
];
const COLUMNS: Record<Kind, Column[]> = {
  call: [
    time("git"),
    time("es-git"),
    time("oidex"),
    FASTEST,
    time("oidex, snapshot", "Snapshot"),
    ratio("Live over snapshot", "oidex", "oidex, snapshot"),
  ],
  library: [
    ...PEERS.map((peer) => time(peer)),
    ...OURS,
    { title: "Longest stall", cell: (figures) => amount(figureOf(figures, "oidex")?.stall, "ms") },
  ],
  kernel: [time("C"), time("oidex"), ratio("Against C", "C", "oidex")],
  command: [time("git"), time("libgit2"), ...OURS],
};

export const row = (cells: string[]): string => `| ${cells.join(" | ")} |`.replaceAll("  |", " |");

export function head(texts: string[], numbers: string[]): string {
  return `${row([...texts, ...numbers])}\n${row([...texts.map(() => "---"), ...numbers.map(() => "---:")])}`;
}

/** For the table of one kind, which has a row for each job. */
export function tableHead(kind: Kind): string {
  return head(
    ["Job", "Question"],
    COLUMNS[kind].map(({ title }) => title),
  );
}

export function tableRow({ job, kind, question, figures }: JobResult): string {
  return row([
    `\`${job}\``,
    question.replace("#", rounded(figures[0].names)),
    ...COLUMNS[kind].map(({ cell }) => cell(figures)),
  ]);
}

/** For a table with a row for each contender. */
export const LIST_HEAD: string = head(["Job", "Contender"], ["Names", "Median", "Times oidex's", "Memory"]);

export function listRows(job: string, figures: Figure[], shown = figures): string[] {
  return shown.map((figure, index) =>
    row([
      index === 0 ? `\`${job}\`` : "",
      figure.contender,
      figure.names > 1 || figures[0].names > 1 ? rounded(figure.names) : "",
      timeOf(figure),
      ratioOf(figure, figureOf(figures, "oidex")),
      amount(figure.megabytes, "MB"),
    ]),
  );
}

/** Such rows for the contenders that a job's own table has no column for. */
export function otherRows({ job, kind, figures }: JobResult): string[] {
  const others = figures.filter((figure) => !COLUMNS[kind].some(({ contender }) => contender === figure.contender));
  return listRows(job, figures, others);
}
