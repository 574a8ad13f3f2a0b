import type { Build } from "../../config/build.js";
import { emptinessOf } from "../../resolve/book/expanded-map.js";
import type { Edge, Fault } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import { type Damage, maySuffer } from "../kit/harm.js";
import {
  atBrokenLink,
  type Description,
  type Diagnostic,
  faultsOf,
  hostOf,
  type Rule,
  type RuleContext,
  valueOf,
} from "../kit/rule.js";
import { adviceOn, causeOfExclusion, describeExclusion, isByPrint, isOptional } from "./exclusion.js";

const FOLLOWED: Damage = { html: "leaks" };

function atFilteredLink(
  edge: Edge,
  { exclusion, removed }: Pick<Fault & { kind: "filtered" }, "exclusion" | "removed">,
  build: Build,
  context: RuleContext,
): Diagnostic {
  const mayLeak =
    removed === "topicref" && !edge.faults?.some(({ kind }) => kind === "key") && maySuffer(FOLLOWED, build);
  const message = (): Description => ({
    message:
      `The target of ${quoted(valueOf(edge))} is filtered out${removed === "topicref" ? " of the map" : ""}: ` +
      `${describeExclusion(exclusion, context)}. ` +
      (mayLeak ? "In HTML, DITA-OT may follow the link and publish the excluded topic after all. " : "") +
      adviceOn(exclusion, edge),
    cause: causeOfExclusion(exclusion, context),
  });
  const diagnostic = atBrokenLink(edge, message);
  const damage = mayLeak ? { ...diagnostic.damage, ...FOLLOWED } : diagnostic.damage;
  return { ...diagnostic, damage, exclusion, host: hostOf(edge) };
}

export const targetFiltered: Rule = {
  id: "target-filtered",
  severity: "error",
  summary: "The link survives filtering, and its target does not.",
  explanation:
    'The filter removes the target element, its topic, or every topicref that puts the topic in the contents. The link would lead nowhere, or in HTML make DITA-OT publish the excluded topic after all. A topicref counts as a link when the filter removes the root of its topic. In print output `print="no"` is a filter too, and `glossref` has that value by default.',
  remedy: "Give the link the same condition as its target, or keep the target.",
  *checkFaults(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "filtered"))
      // Where the filter empties the whole book, that is the one fault.
      if (edge.useSite.use !== "contents" || !emptinessOf(topic.map).emptiedBy)
        yield atFilteredLink(edge, fault, topic.build, context);
    for (const [edge, { key, fallback }] of faultsOf(topic, "key")) {
      const exclusion = fallback ? undefined : topic.map.exclusionOfKey(key);
      if (exclusion && isByPrint(exclusion) && !isOptional(edge, exclusion))
        yield atFilteredLink(edge, { exclusion, removed: "topicref" }, topic.build, context);
    }
  },
};
