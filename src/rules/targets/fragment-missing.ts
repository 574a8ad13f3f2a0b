import type { Edge, Fault } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import {
  atBrokenLink,
  type Description,
  faultsOf,
  type Rule,
  type RuleContext,
  usesKey,
  valueOf,
} from "../kit/rule.js";

function describeFragment(
  edge: Edge,
  { target, topic, id }: Fault & { kind: "fragment" },
  context: RuleContext,
): Description {
  const name = context.nameOf(target.path);
  if (id === "") return { message: `${name} holds no topic, so ${quoted(valueOf(edge))} leads nowhere.` };
  const isMap = target.kind === "map";
  const where =
    topic && !isMap
      ? `The topic ${quoted(topic.node.id ?? "")} in ${context.nameOf(topic.source.path)}`
      : name;
  const what = topic || target.facts.anchors ? "element" : "topic";
  const message = `${where} has no ${what} with the id ${quoted(id)}, so ${quoted(valueOf(edge))} leads nowhere.`;
  const found = context.suggestions.fragment(topic?.source ?? target, topic, id);
  if (!found) return { message: `${message} Correct the id, or restore its target.` };

  const written = valueOf(edge);
  const isInTopic = found.value.startsWith(`${topic?.node.id ?? ""}/`);
  if (usesKey(edge)) {
    const advice = "The id belongs to another topic of that file, which needs a key of its own.";
    if (!isMap && !isInTopic) return { message: `${message} ${advice}` };
    return { message, suggestion: written.replace(/\/.*/, "/") + found.value.replace(/.*\//, "") };
  }
  const old = edge.destination?.uri.fragment ?? "";
  const rest = !topic && !found.value.includes("/") && !target.facts.anchors ? old.replace(/^[^/]*/, "") : "";
  const staysInTopic = old.startsWith("./") && isInTopic;
  const fragment = staysInTopic ? found.value.replace(/^[^/]*/, ".") : found.value + rest;
  const isCertain = found.isCertain && !old.includes("/");
  return {
    message: isCertain ? `${message} An element's id needs its topic's id before it.` : message,
    suggestion: `${written.replace(/#.*/, "")}#${fragment}`,
    repair: isCertain ? { from: written, fragment } : undefined,
  };
}

function describePart(edge: Edge, { lacks, name }: Fault & { kind: "part" }): string {
  const value = quoted(valueOf(edge));
  const messages = {
    lines: `The file of ${value} has no such lines, so nothing is included. Correct the range.`,
    token: `The file of ${value} has no line with the token ${quoted(name)} where it is needed, so the wrong lines or none are included. Correct the token, or restore it.`,
    element: `The file of ${value} has no element with the id ${quoted(name)}, so nothing is included. Correct the id.`,
    branch: `${value} names a <${name}>, which is no branch of that map, so it brings nothing. Name a topicref, or leave the fragment out.`,
  };
  return messages[lacks];
}

export const fragmentMissing: Rule = {
  id: "fragment-missing",
  severity: "error",
  summary: "The target file has no such topic, element or map branch.",
  explanation:
    "An element is addressed as `#topic/element` and belongs to its nearest topic; in a map, as `#element`. Ids that arrive by conref count. In reused content, `#./id` is looked up in the topic where the content lands. Fragments into local HTML files are checked against their ids, as are those of `mathmlref` and `svgref`. The lines and tokens of a `coderef` must be in its file.",
  remedy: "Correct the id. `check --fix` adds a topic id that was left out.",
  *checkFaults(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "fragment"))
      yield atBrokenLink(edge, () => ({
        ...describeFragment(edge, fault, context),
        cause: `id:${context.nameOf(fault.target.path)}#${[fault.topic?.node.id, fault.id].filter(Boolean).join("/")}`,
      }));
    for (const [edge, fault] of faultsOf(topic, "part")) yield atBrokenLink(edge, describePart(edge, fault));
  },
};
