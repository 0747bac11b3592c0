import { setTimeout } from "node:timers/promises";
import type { Repo } from "../harness/sandbox.js";
import { plain } from "../matrix/first-call.cjs";
import { gitsLines, longQuestions, ourLines, type Question } from "../matrix/questions.js";
import type { World } from "./clients.js";

/** Jobs over all the history that the soak began with. Each outlasts several commit-graphs, and must still end. */
export class LongJobs {
  private readonly jobs: { kind: string; question: Question; expected: string }[];

  /** `patience` is the seconds after which a job is taken never to end. */
  constructor(
    repo: Repo,
    private readonly patience: number,
  ) {
    this.jobs = Object.entries(longQuestions(repo, repo.git("rev-parse", "main"))).map(([kind, question]) => ({
      kind,
      question,
      expected: gitsLines(question, repo).join("\n"),
    }));
  }

  /** Runs them all at once, and again and again until there has been enough, or until one fails. */
  async runUntil({ library, check }: World, isEnough: () => boolean) {
    let hasFailed = false;
    do {
      const ends = this.jobs.map(async ({ kind, question, expected }) => {
        // No signal is given, since a job that does not end may not heed one either.
        const late = setTimeout(this.patience * 1000, `did not end in ${this.patience} s`, { ref: false });
        const answered = plain(library[question.call](...question.askings[0])).then(
          (answer) => (ourLines(question, [answer]).join("\n") === expected ? undefined : "is not git's"),
          (error) => String(error.stack),
        );
        const fault = await Promise.race([answered, late]);
        hasFailed ||= fault !== undefined;
        check(kind, fault === undefined, () => fault);
      });
      await Promise.all(ends);
    } while (!hasFailed && !isEnough());
  }
}
