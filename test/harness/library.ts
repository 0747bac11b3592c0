import { afterEach } from "vitest";
import { type OpenOptions, openRepository, type Repository } from "../../src/index.js";
import type { Repo } from "./sandbox.js";

const opened: Repository[] = [];

/** Opens a repository in this process, in the environment that git gets. It is closed after the test. */
export function open(repo: Repo, options: OpenOptions = {}) {
  const repository = openRepository(repo.dir, { ...options, env: { ...repo.env, ...options.env } });
  opened.push(repository);
  return repository;
}

afterEach(() => {
  for (const repository of opened.splice(0)) repository.close();
});

export function thrown(call: () => unknown) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}
