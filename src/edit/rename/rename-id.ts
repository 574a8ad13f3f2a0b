import type { Graph } from "../../resolve/book/graph.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { elementsNamed, hasClass, type Located, type Source } from "../../resolve/model/source.js";
import { append } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import { composed, quoted, splitAtSlash, tokensOf } from "../../support/words.js";
import { locateAttribute } from "../../xml/locate.js";
import { textOfFile } from "../../xml/source-texts.js";
import { fileNamedBy } from "../comments.js";
import type { Change } from "../edit-plan.js";
import { changeAt, type LinkUse, type RenamePlan, usesIn, whereIs } from "./link-uses.js";

export interface IdSelector {
  file: string;
  /** `topic`, `topic/element`, or an element's id alone. */
  id: string;
}

function definitionChange(target: Located, old: string, name: string, { store }: Workspace): Change {
  const { source, node } = target;
  const text = textOfFile(store, source.path);
  if (locateAttribute(text, node.offset, ["id"])) return changeAt(target, "id", old, name);
  const written = [...text.matchAll(/(?<=\{[^{}\n]*#|^id: *["']?)[^\s{}"']+/gm)].filter(
    (match) => match[0] === old,
  );
  const match = written.find(({ index }) => index >= node.offset) ?? written[0];
  if (!match)
    throw new DitagateError(
      `The id "${old}" is made from a heading or a file's name. Write it out first, as {#${old}}.`,
    );
  const scalar = { end: match.index + old.length, text: name };
  return { ...changeAt(target, "id", old, name), offset: match.index, scalar };
}

/** The cells of the same topic that name a cell as their header. */
function headerChanges(target: Located, old: string, name: string, { store }: Workspace): Change[] {
  const { source, node } = target;
  if (!hasClass(node.shape, "topic/entry") && !hasClass(node.shape, "topic/stentry")) return [];
  const text = textOfFile(store, source.path);
  const end =
    source.nodes.find((each) => each.index > node.index && each.shape.part === "topic")?.offset ??
    text.length;
  const tags = [
    ...text.slice(0, end).matchAll(/<!--[^]*?-->|<\?[^]*?\?>|<!\[CDATA\[[^]*?\]\]>|<(?=[^/!])/g),
  ].filter((tag) => tag[0] === "<" && tag.index > (node.owner?.offset ?? 0));
  return tags.flatMap(({ index }) => {
    const span = locateAttribute(text, index, ["headers"]);
    return span && tokensOf(text.slice(span.valueStart, span.valueEnd)).includes(old)
      ? { ...changeAt(target, "headers", old, name), offset: index }
      : [];
  });
}

/** The href with one part of its fragment, the topic id or the element id, renamed. */
function withStep(href: string, step: number, name: string): string {
  const start = href.indexOf("#") + 1;
  return href.slice(0, start) + href.slice(start).split("/").with(step, name).join("/");
}

function targetsOf({ id }: IdSelector, source: Source, name: string): [Located, ...Located[]] {
  const [first, ...others] = elementsNamed(source, id);
  if (!first) throw new DitagateError(`${source.path} has no topic or element "${id}".`);
  const { owner = first.node, shape } = first.node;
  const isTopic = shape.part === "topic";
  if (!isTopic && others.some(({ node }) => node.owner !== owner))
    throw new DitagateError(`Several topics of ${source.path} have "${id}". Name one as topic/${id}.`);
  if (!(isTopic ? /^[\p{L}_][\p{L}\p{N}_.-]*$/u : /^[\p{L}\p{N}_.:-]+$/u).test(name))
    throw new DitagateError(
      `${quoted(name)} cannot be an id. An id has letters, digits, "_", "-" and ".", and a topic's starts with a letter.`,
    );
  if (isTopic ? source.topicsNamed(name).length > 0 : source.elementsOf(owner)?.has(name))
    throw new DitagateError(`The id "${name}" is taken in ${source.path}.`);
  return [first, ...others];
}

export function renameId(
  selector: IdSelector,
  name: string,
  workspace: Workspace,
  graphs: Graph[],
): RenamePlan {
  const source = workspace
    .allSources()
    .find((each) => each.real === realPathOf(selector.file) && each.isDita());
  if (!source) throw new DitagateError(`${selector.file} is no topic or map that can be read.`);
  const targets = targetsOf(selector, source, name);
  const [{ node: first }] = targets;
  const [old, isTopic] = [composed(first.id ?? ""), first.shape.part === "topic"];
  const nodes = new Set(targets.map(({ node }) => node));
  const plan: RenamePlan = {
    old,
    changes: targets.flatMap((target) => [
      definitionChange(target, old, name, workspace),
      ...headerChanges(target, old, name, workspace),
    ]),
    ambiguous: [],
    isStale: (reference) => {
      const [start, ...steps] = reference.value.split(/[#/](?=[^#]*$)/);
      const isOurs = reference.isKey
        ? leadsToFile.get(start ?? "")?.includes(true)
        : fileNamedBy(reference) === source.path;
      return isOurs === true && steps.includes(old);
    },
  };

  /** Whether the link leads to the element. If it does so only in some books, no new value suits them all. */
  const leadsThere = (use: LinkUse): boolean | undefined => {
    const elements = use.edges.flatMap(({ element }) =>
      element && composed(element.node.id) === old ? element.node : [],
    );
    if (elements.length === 0) return undefined;
    if (elements.some((node) => nodes.has(node)) && elements.some((node) => !nodes.has(node)))
      throw new DitagateError(
        `The reference at ${whereIs(use, workspace)} leads to this "${old}" in one place and to another elsewhere, so they cannot be renamed apart.`,
      );
    return elements.some((node) => nodes.has(node));
  };
  /** For each key, whether each of its definitions leads to the file. */
  const leadsToFile = new Map<string, boolean[]>();
  for (const { entry, destination } of graphs.flatMap(({ edges }) => edges))
    for (const key of tokensOf(entry?.properties.keys))
      append(leadsToFile, key, destination?.entry?.real === source.real);
  for (const use of usesIn(workspace, graphs)) {
    const { link, node, edges } = use;
    const [key, id] = splitAtSlash(link.key ?? "");
    if (link.key !== undefined && composed(id) === old) {
      const keyTargets = leadsToFile.get(key) ?? leadsToFile.get(key.replace(/.*\./, "")) ?? [];
      const isUnresolved = use.lacksKeySpace && keyTargets.includes(true);
      if (leadsThere(use) ?? (isUnresolved && !keyTargets.includes(false)))
        plan.changes.push(changeAt(use, link.origin.keyAttribute, link.key, `${key}/${name}`));
      else if (isUnresolved)
        plan.ambiguous.push({
          ...use,
          reason: `no book uses this reference, so where "${key}" leads is unknown`,
        });
    }
    if (link.href === undefined) continue;
    const { entry, uri, scope } = workspace.destinationOf(use.source, node, link);
    const steps = (uri.fragment ?? "").split("/").map(composed);
    if (scope === "external" || !steps.includes(old)) continue;
    const isOurFile =
      entry?.real === source.real ||
      edges.some((edge) => edge.target?.real === source.real && !edge.definitions);
    const owner = steps[0] === "." ? (node.owner ?? node).id : steps.length > 1 ? steps[0] : undefined;
    const isWritten = isOurFile && (source.kind === "map" || owner === first.owner?.id);
    const isByAddress = link.key === undefined || edges.every(({ definitions }) => !definitions);
    const resolved = isByAddress ? leadsThere(use) : undefined;
    if (isTopic && isOurFile && steps[0] === old)
      plan.changes.push(changeAt(use, link.origin.attribute, link.href, withStep(link.href, 0, name)));
    else if (steps.at(-1) === old && (resolved ?? (!isTopic && isWritten)))
      plan.changes.push(changeAt(use, link.origin.attribute, link.href, withStep(link.href, -1, name)));
  }
  return plan;
}
