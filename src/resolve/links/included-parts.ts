import type { Workspace } from "../files/workspace.js";
import { type Edge, fail, type Fault, skip } from "../model/edge.js";
import type { ResolvedHref } from "../model/link-steps.js";
import { hasClass } from "../model/source.js";

const XML_INCLUDES = ["mathml-d/mathmlref", "svg-d/svgref"];
const TOKEN_RANGE = /^token=([^,\s)]*)(?:,\s*([^,\s)]+))?$/;

type MissingPart = Omit<Fault & { kind: "part" }, "kind">;

/** The first line that a range of DITA-OT's or of RFC 5147 asks for, and its last, both from 1. */
function linesIn(fragment: string): { first: number; last: number } | undefined {
  const [, from, to] = /^line-range\((\d+)(?:,\s*(\d+))?\)$/.exec(fragment) ?? [];
  if (from) return { first: Number(from), last: Number(to ?? Infinity) };
  const [matched, start, comma, end] = /^line=(\d*)(,(\d*))?$/.exec(fragment) ?? [];
  const first = Number(start) + 1;
  return matched ? { first, last: comma ? Number(end || Infinity) : first } : undefined;
}

/** The part of a text that the fragment of a `coderef` or an `include` names. Nothing for a fragment of another kind. */
export function includedPartOf(text: string, fragment: string): string | undefined {
  if (fragment === "") return text;
  const lines = text.split("\n");
  const range = linesIn(fragment);
  if (range) return lines.slice(Math.max(0, range.first - 1), range.last).join("\n");
  const [matched, start, end] = TOKEN_RANGE.exec(fragment) ?? [];
  const rest = lines.slice(start ? lines.findIndex((line) => line.includes(start)) + 1 || Infinity : 0);
  const closing = end ? rest.findIndex((line) => line.includes(end)) : -1;
  return matched && rest.slice(0, closing < 0 ? undefined : closing).join("\n");
}

function lackInText(text: string, fragment: string): MissingPart | undefined {
  const lines = text.replace(/\n$/, "").split("\n");
  const range = linesIn(fragment);
  if (range)
    return range.first > Math.min(lines.length, range.last) ? { lacks: "lines", name: fragment } : undefined;
  const [, start, end] = TOKEN_RANGE.exec(fragment) ?? [];
  const opening = start ? lines.findIndex((line) => line.includes(start)) : -1;
  if (start && opening < 0) return { lacks: "token", name: start };
  return end && !lines.slice(opening + 1).some((line) => line.includes(end))
    ? { lacks: "token", name: end }
    : undefined;
}

/** Checks the fragment of a file whose lines or elements a build includes. A file that cannot be parsed is no fault. */
export function checkIncludedPart(
  edge: Edge,
  { destination, scope }: ResolvedHref,
  workspace: Workspace,
): undefined {
  const {
    entry,
    uri: { fragment },
  } = destination;
  if (!fragment || !entry || scope !== "local") return;
  const { shape } = edge.node;
  const isInclude = hasClass(shape, "topic/include") || hasClass(shape, "pr-d/coderef");
  if (
    XML_INCLUDES.some((token) => hasClass(shape, token)) ||
    (isInclude && !/[=(]/.test(fragment) && destination.format === "xml")
  ) {
    const anchors = workspace.source(entry, "xml-ids")?.facts.anchors;
    if (!anchors) skip(edge, "blocked");
    else if (!anchors.includes(fragment)) fail(edge, { kind: "part", lacks: "element", name: fragment });
  } else if (isInclude) {
    const text = workspace.textOf(entry, edge.source)?.text;
    const lack = text ? lackInText(text, fragment) : undefined;
    // An empty file is a placeholder for one that the build fills.
    if (!text) skip(edge, text === undefined ? "external" : "blocked");
    else if (lack) fail(edge, { kind: "part", ...lack });
  }
}
