import { DitagateError } from "../../support/errors.js";
import { listed } from "../../support/words.js";
import type { GatePlan } from "../options/plan.js";
import type { Session } from "../sets/session.js";

/** Without `--baseline`, a run takes the baseline that its rules files name. */
export function withBaselineSetting(gate: GatePlan, sets: { session: Session }[]): GatePlan {
  if (gate.baseline) return gate;
  const named = [...new Set(sets.flatMap(({ session }) => session.settings.baseline ?? []))];
  if (named.length > 1)
    throw new DitagateError(
      `A run has one baseline, and the rules files of these sets name ${listed(named)}. Name one file in all of them, give --baseline, or check each set by itself.`,
    );
  const [baseline] = named;
  if (gate.updateBaseline && !baseline)
    throw new DitagateError('--update-baseline needs --baseline <file>, or "baseline" in the rules file.');
  return { ...gate, baseline };
}
