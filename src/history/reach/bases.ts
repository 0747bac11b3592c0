import type { History } from "../history.js";
import { LEAST_STEPS_BEFORE_ORDER, stepsSpent } from "./effort.js";
import { mergeBases } from "./merge-base.js";
import { Reachability } from "./reachability.js";

/** `mergeBases`, for a question that may be one of many. The first few load no more code than a walk needs. */
export function basesOf(history: History, one: number, others: number[], firstOnly = false): number[] {
  const commits = history.current();
  const sole =
    stepsSpent(commits) < LEAST_STEPS_BEFORE_ORDER
      ? undefined
      : Reachability.of(history.settled()).plainBases(one, others);
  return sole ?? mergeBases(history.current(), one, others, firstOnly);
}
