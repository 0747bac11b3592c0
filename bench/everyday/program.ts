import { execFileSync } from "node:child_process";

/** A command that a Node program starts, with a name on each line of its input. */
export interface Program {
  bytes(args: string[], input?: string[]): Buffer;
  lines(args: string[], input?: string[]): string[];
}

export function programOf([program, ...first]: string[], limit?: number): Program {
  const bytes = (args: string[], input: string[] = []): Buffer =>
    execFileSync(program, [...first, ...args], {
      input: input.map((line) => `${line}\n`).join(""),
      maxBuffer: 2 ** 32 - 1,
      stdio: ["pipe", "pipe", "ignore"],
      timeout: limit,
    });
  return { bytes, lines: (args, input) => bytes(args, input).toString().split("\n").slice(0, -1) };
}
