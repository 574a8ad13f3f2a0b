import type { Edge, Fault } from "../resolve/graph.js";
import { tailOf, type UriDefect } from "../resolve/uri.js";
import { quoted } from "../support/words.js";
import { atLink, type Description, faultsOf, type Rule, type RuleContext, usesKey, valueOf } from "./rule.js";
import { addressOf } from "./suggestions.js";

const DEFECTS: Record<UriDefect, string> = {
  backslash: "a backslash",
  space: "a raw space",
  character: "a character that must be escaped",
  percent: 'a "%" that starts no escape',
};

/** The link's address, pointed at `file`. */
function redirected(edge: Edge, file: string): string {
  return addressOf(edge.source, file) + tailOf(edge.destination?.uri.repaired ?? "");
}

/** An address under a `codebase`, or one of a list, cannot be rewritten by itself. */
function isRepairable({ link, node }: Edge): boolean {
  return (
    !link.origin.base &&
    node.links.filter(({ origin }) => origin.attribute === link.origin.attribute).length === 1
  );
}

function describeMissing(edge: Edge, { suggestions }: RuleContext): Description {
  const { destination, source, link } = edge;
  const value = quoted(valueOf(edge));
  if (!destination || (destination.uri.scheme ?? "file") !== "file")
    return { message: `${value} is not a local file.` };
  if (destination.entry?.type === "folder")
    return { message: `${value} is a folder, not a file. Name a file in it.` };
  if (destination.entry) return { message: `${value} is a device or a pipe, not a file.` };
  if (/^www\./i.test(valueOf(edge))) {
    return {
      message: `${value} is read as a file, and there is none. A web address needs its scheme.`,
      suggestion: `https://${valueOf(edge)}`,
    };
  }
  const found = suggestions.file(destination.wanted, destination.uri.fragment);
  const garbled = source.facts.looksLikeUtf8 && /[^ -~]/.test(valueOf(edge));
  const advice = garbled
    ? "This file's bytes look like UTF-8, which contradicts its declared encoding. Correct the declaration."
    : "Correct the address, or restore the file.";
  const repair =
    found?.isCertain && isRepairable(edge)
      ? { from: link.href ?? "", file: found.file, needsFragment: true }
      : undefined;
  return {
    message: `There is no file ${value}. ${advice}`,
    suggestion: found && redirected(edge, found.file),
    repair,
  };
}

export const fileMissing: Rule = {
  id: "file-missing",
  severity: "error",
  summary: "A local target is not a file.",
  explanation:
    "The published link, image or reused content would be missing. A key's missing file is reported once, at the key's definition. A name made by `copy-to` or by branch filtering counts as a file.",
  remedy:
    'Correct the address or restore the file. List files that the build generates under `ignore.targets`, and mark what is not part of the set with `scope="external"`.',
  *check(graph, context) {
    for (const [edge] of faultsOf(graph, "missing")) yield atLink(edge, () => describeMissing(edge, context));
  },
};

export const pathCaseMismatch: Rule = {
  id: "path-case-mismatch",
  severity: "error",
  summary: "The target exists only in another letter case.",
  explanation:
    "The link works on Windows and macOS, and breaks on Linux and on most web servers. The verdict is the same on every file system.",
  remedy: "Write the path as it is on disk. `check --fix` does so.",
  *check(graph) {
    for (const [edge] of faultsOf(graph, "letter-case")) {
      const file = edge.destination?.entry?.path ?? "";
      yield atLink(edge, () => ({
        message: `${quoted(valueOf(edge))} exists only in another letter case, so the link breaks on Linux and on most web servers.`,
        suggestion: redirected(edge, file),
        repair:
          isRepairable(edge) && edge.destination?.entry?.hasRivals !== true
            ? { from: valueOf(edge), file }
            : undefined,
      }));
    }
  },
};

export const uriInvalid: Rule = {
  id: "uri-invalid",
  severity: "warning",
  summary: "An address holds a backslash, a raw space or the like.",
  explanation:
    "It is no valid URI reference, and processors differ in what they make of it. The link is then checked as repaired. Letters outside ASCII are fine.",
  remedy: "Use `/` and percent escapes. `check --fix` does so.",
  *check(graph) {
    for (const [edge] of faultsOf(graph, "uri")) {
      const { defects = [], repaired = "" } = edge.destination?.uri ?? {};
      yield atLink(edge, () => ({
        message: `${quoted(valueOf(edge))} is no valid address: it has ${defects.map((defect) => DEFECTS[defect]).join(" and ")}.`,
        ...(isRepairable(edge) && { suggestion: repaired, repair: { from: valueOf(edge) } }),
      }));
    }
  },
};

function describeFragment(
  edge: Edge,
  { target, topic, id }: Fault & { kind: "fragment" },
  context: RuleContext,
): Description {
  const name = context.nameOf(target.path);
  if (id === "") return { message: `${name} holds no topic, so ${quoted(valueOf(edge))} leads nowhere.` };
  const isMap = target.facts.kind === "map";
  const where =
    topic && !isMap
      ? `The topic ${quoted(topic.node.id ?? "")} in ${context.nameOf(topic.source.path)}`
      : name;
  const what = topic || target.facts.anchors ? "element" : "topic";
  const message = `${where} has no ${what} with the id ${quoted(id)}, so ${quoted(valueOf(edge))} leads nowhere.`;
  const found = context.suggestions.fragment(topic?.source ?? target, topic, id);
  if (!found) return { message: `${message} Correct the id, or restore its target.` };

  const written = valueOf(edge);
  if (usesKey(edge)) {
    const isInTopic = isMap || found.fragment.startsWith(`${topic?.node.id ?? ""}/`);
    const advice = isInTopic
      ? ""
      : " The id belongs to another topic of that file, which needs a key of its own.";
    return {
      message: message + advice,
      suggestion: isInTopic ? written.replace(/\/.*/, "/") + found.fragment.replace(/.*\//, "") : undefined,
    };
  }
  const old = edge.destination?.uri.fragment ?? "";
  const rest =
    !topic && !found.fragment.includes("/") && !target.facts.anchors ? old.replace(/^[^/]*/, "") : "";
  const staysInTopic = old.startsWith("./") && found.fragment.startsWith(`${topic?.node.id ?? ""}/`);
  const fragment = staysInTopic ? found.fragment.replace(/^[^/]*/, ".") : found.fragment + rest;
  const isCertain = found.isCertain && !old.includes("/");
  return {
    message: isCertain ? `${message} An element's id needs its topic's id before it.` : message,
    suggestion: `${written.replace(/#.*/, "")}#${fragment}`,
    repair: isCertain ? { from: written, fragment } : undefined,
  };
}

export const fragmentMissing: Rule = {
  id: "fragment-missing",
  severity: "error",
  summary: "The target file has no such topic, element or map branch.",
  explanation:
    "An element is addressed as `#topic/element` and belongs to its nearest topic; in a map, as `#element`. Ids that arrive by conref count. In reused content, `#./id` is looked up in the topic where the content lands. Fragments into local HTML files are checked against their ids.",
  remedy: "Correct the id. `check --fix` adds a topic id that was left out.",
  *check(graph, context) {
    for (const [edge, fault] of faultsOf(graph, "fragment"))
      yield atLink(edge, () => describeFragment(edge, fault, context));
  },
};

export const peerUnresolved: Rule = {
  id: "peer-unresolved",
  severity: "warning",
  summary: "A peer file, or a key of a peer map, is not found.",
  explanation:
    "A peer belongs to another deliverable and may be absent at build time, so this only warns. The peer's own content is not gated.",
  remedy: "Correct the address or the key. If peers are never at hand, set `scopes.peer: skip`.",
  *check(graph) {
    for (const [edge, { lacks }] of faultsOf(graph, "peer")) {
      const value = quoted(valueOf(edge));
      const messages = {
        file: `The peer ${value} is not there. Correct the address, unless it is published apart.`,
        fragment: `The peer file has no topic or element for ${value}. Correct the id.`,
        key: `The peer map does not define the key in ${value}. Correct the key, or define it there.`,
        "readable map": `The peer ${value} cannot be read as a map, so its keys are not checked. Run the gate on it to see why.`,
      };
      yield atLink(edge, () => ({ message: messages[lacks] }));
    }
  },
};
