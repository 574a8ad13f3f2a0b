import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import type { Edge, Fault } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import {
  atLink,
  damageOfBreaking,
  type Description,
  type Diagnostic,
  faultsOf,
  hostOf,
  type Message,
  type Rule,
  type RuleContext,
} from "../kit/rule.js";
import {
  adviceOn,
  causeOfExclusion,
  describeExclusion,
  isByPrint,
  isOptional,
} from "../publishing/exclusion.js";

/** A diagnostic at the attribute that names the key, even if the link falls back on its href. */
export function atKey(edge: Edge, key: string, message: Message): Diagnostic {
  const { origin, key: subject = "" } = edge.link;
  return { ...atLink(edge, message), attributes: [origin.keyAttribute ?? ""], subject, target: key };
}

export function undefinedKey(
  edge: Edge,
  { key, fallback }: Fault & { kind: "key" },
  { rootMap, exclusionOfKey }: ExpandedMap,
  context: RuleContext,
): Diagnostic {
  const { link, useSite } = edge;
  const { scope } = useSite.context;
  const exclusion = exclusionOfKey(key);
  const message = (): Description => {
    const near = scope && !exclusion ? context.suggestions.key(scope, key) : undefined;
    const map = rootMap ? ` in ${context.nameOf(rootMap.path)}` : "";
    const instead =
      fallback &&
      {
        text: "The element's own text stands in.",
        href: `${quoted(link.href ?? "")} stands in.`,
        draft: "Only a draft shows this reference.",
      }[fallback];
    const advice = exclusion
      ? `Its definition is filtered out: ${describeExclusion(exclusion, context)}. ${adviceOn(exclusion, edge)}`
      : near?.endsWith(`.${key}`)
        ? "It is defined in another key scope, whose name must come before it."
        : "Define it, or correct the name.";
    return {
      message: [`The key ${quoted(key)} is not defined${map}.`, instead, advice].filter(Boolean).join(" "),
      cause: (exclusion && causeOfExclusion(exclusion, context)) ?? `key:${key}`,
      suggestion: near && near + (link.key ?? "").slice(key.length),
    };
  };
  return { ...atKey(edge, key, message), scope, exclusion, host: hostOf(edge) };
}

export const keyUndefined: Rule = {
  id: "key-undefined",
  severity: "error",
  summary: "A key has no definition in this key scope, and there is no fallback.",
  explanation:
    "The link, image or text would be missing from the output. Filters apply before keys are gathered, and a topic is checked in every key scope that uses it. Keys in reused content resolve where the content lands.",
  remedy: "Define the key, correct its name, or put the name of its key scope before it.",
  *checkFaults(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "key")) {
      const exclusion = topic.map.exclusionOfKey(fault.key);
      if (!fault.fallback && !isByPrint(exclusion) && !isOptional(edge, exclusion))
        yield { ...undefinedKey(edge, fault, topic.map, context), damage: damageOfBreaking(edge) };
    }
  },
};
