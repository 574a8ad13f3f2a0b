import { quoted } from "../../support/words.js";
import { atLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";
import { describeExclusion } from "./exclusion.js";

export const targetFiltered: Rule = {
  id: "target-filtered",
  severity: "error",
  summary: "The link survives filtering, and its target does not.",
  explanation:
    "The filter removes the target element, its topic, or every topicref that puts the topic in the navigation. The published link would lead nowhere.",
  remedy: "Give the link the same condition as its target, or keep the target.",
  *check(graph, context) {
    for (const [edge, { exclusion, removed }] of faultsOf(graph, "filtered")) {
      const draft = atLink(edge, () => ({
        message:
          `The target of ${quoted(valueOf(edge))} is filtered out${removed === "topicref" ? " of the map" : ""}: ` +
          `${describeExclusion(exclusion, context)}. Give the link the same condition, or keep the target.`,
      }));
      yield { ...draft, host: edge.place.host === edge.source ? undefined : edge.place.host };
    }
  },
};
