import path from "node:path";
import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import type { Edge } from "../../resolve/model/edge.js";
import { escapePath, tailOf } from "../../resolve/model/uri.js";
import { isOnOtherShare, relativePath, upwardFrom } from "../../support/paths.js";
import { quoted } from "../../support/words.js";
import { discoveryProblemsOf } from "../kit/problems.js";
import {
  atBrokenLink,
  type Description,
  faultsOf,
  type Rule,
  type RuleContext,
  valueOf,
} from "../kit/rule.js";

/** The link's href, pointed at `file`. */
export function redirected(edge: Edge, file: string): string {
  return escapePath(relativePath(edge.source.folder, file)) + tailOf(edge.destination?.uri.repaired ?? "");
}

/** An href under a `codebase`, or one of a list, cannot be rewritten by itself. */
export function isRepairable({ link, node }: Edge): boolean {
  return (
    !link.origin.base &&
    node.links.filter(({ origin }) => origin.attribute === link.origin.attribute).length === 1
  );
}

function describeMissing(edge: Edge, map: ExpandedMap, { suggestions }: RuleContext): Description {
  const { destination, source, link } = edge;
  const value = quoted(valueOf(edge));
  const isFileUri = destination && (destination.uri.scheme ?? "file") === "file";
  if (!isFileUri || isOnOtherShare(destination.wanted, source.path))
    return { message: `${value} is not a local file.` };
  if (destination.entry?.type === "folder")
    return { message: `${value} is a folder, not a file. Name a file in it.` };
  if (destination.entry) return { message: `${value} is a device or a pipe, not a file.` };
  if (/^www\./i.test(valueOf(edge))) {
    const message = `${value} is read as a file, and there is none. A web address needs its scheme.`;
    return { message, suggestion: `https://${valueOf(edge)}` };
  }
  const generated = suggestions.patternForGenerated(destination.wanted);
  if (generated !== undefined)
    return {
      message: `There is no file ${value}. Git ignores it, so the build probably makes it. Run that step before the gate, or list ${quoted(generated)} under ignore.targets.`,
      generated,
    };
  const found = suggestions.file(destination, source, map);
  const garbled = source.facts.looksLikeUtf8 && /[^ -~]/.test(valueOf(edge));
  const advice = garbled
    ? "This file's bytes look like UTF-8, which contradicts its declared encoding. Correct the declaration."
    : "Correct the address, or restore the file.";
  const repair =
    found?.isCertain && isRepairable(edge)
      ? { from: link.href ?? "", file: found.value, formerFile: destination.wanted }
      : undefined;
  const suggestion = found && redirected(edge, found.value);
  return { message: `There is no file ${value}. ${advice}`, suggestion, repair };
}

/** The topmost folder that is not there, or else the file. */
function whatIsMissing({ destination, source }: Edge, context: RuleContext): string | undefined {
  const { wanted = "", entry } = destination ?? {};
  if (entry || !path.isAbsolute(wanted) || isOnOtherShare(wanted, source.path)) return undefined;
  const top = [...upwardFrom(wanted)].findLast((each) => !context.workspace.files.find(each));
  return top && `${top === wanted ? "file" : "folder"}:${context.nameOf(top)}`;
}

export const fileMissing: Rule = {
  id: "file-missing",
  severity: "error",
  summary: "A local target is not a file.",
  explanation:
    "The published link, image or reused content would be missing. A key's missing file is reported once, at the key's definition. A name made by `copy-to` or by branch filtering counts as a file. A run without paths also reports what a [build description](discovery.md#faults-in-build-descriptions) names and is not there. That only warns if the name is computed, the file is generated or downloaded, or the entry is a stale one in an Oxygen project.",
  remedy:
    "Correct the address or restore the file. If the build generates it, run that step before the gate, or list just that file under `ignore.targets`.",
  checkSet: (set, context) => discoveryProblemsOf(set, context, "missing"),
  *checkFaults(topic, context) {
    for (const [edge] of faultsOf(topic, "missing"))
      yield atBrokenLink(edge, () => ({
        ...describeMissing(edge, topic.map, context),
        cause: whatIsMissing(edge, context),
      }));
  },
};
