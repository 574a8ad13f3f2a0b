import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import type { Edge, Fault } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import { atLink, type Diagnostic, hostOf, type RuleContext } from "../kit/rule.js";
import { adviceOn, causeOfExclusion, describeExclusion } from "../publishing/exclusion.js";

export function undefinedKey(
  edge: Edge,
  { key, fallback }: Fault & { kind: "key" },
  { rootMap, exclusionOfKey }: ExpandedMap,
  context: RuleContext,
): Diagnostic {
  const { link, useSite } = edge;
  const { scope } = useSite.context;

  const exclusion = exclusionOfKey(key);
  const describe: Diagnostic["describe"] = () => {
    const near = scope && !exclusion ? context.suggestions.key(scope, key) : undefined;
    const map = rootMap ? ` in ${context.nameOf(rootMap.path)}` : "";
    const stands =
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
      message: [`The key ${quoted(key)} is not defined${map}.`, stands, advice].filter(Boolean).join(" "),
      cause: (exclusion && causeOfExclusion(exclusion, context)) ?? `key:${key}`,
      suggestion: near && near + (link.key ?? "").slice(key.length),
    };
  };
  return {
    ...atLink(edge, describe),
    attributes: [link.origin.keyAttribute ?? ""],
    subject: link.key ?? "",
    target: key,
    scope,
    exclusion,
    host: hostOf(edge),
  };
}
