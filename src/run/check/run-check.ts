import type { Plan } from "../options/plan.js";
import { withChecker } from "./check.js";
import type { CheckRun } from "./conclusion.js";

export async function runCheck(plan: Plan): Promise<CheckRun> {
  const { since } = plan.gate;
  if (since !== undefined) return (await import("../since/since.js")).runSince(plan, since);
  return withChecker(plan, (checker) => checker.run());
}
