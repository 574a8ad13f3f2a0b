// DITA-OT filters each file once, before it moves any content. These hazards let content bypass that filter.
import { isOn } from "../../../config/build.js";
import type { FactNode } from "../../../harvest/facts.js";
import { edgesOf } from "../../../resolve/book/graph.js";
import type { ResolvedBook } from "../../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { Exclusion } from "../../../resolve/model/conditions.js";
import type { FileEntry } from "../../../resolve/model/destination.js";
import { hasClass, isReuse, type Located } from "../../../resolve/model/source.js";
import type { BranchExclusion, Misfiltered } from "../../../resolve/model/structure.js";
import type { MapEntry, Mention, TopicUse } from "../../../resolve/model/use-site.js";
import { groupBy } from "../../../support/collections.js";
import { onlyWith } from "../../kit/harm.js";
import type { Diagnostic, Message, RuleContext } from "../../kit/rule.js";
import { describeExclusion } from "../../publishing/exclusion.js";
import { CONREF, type Hazard, hazardAtLink, hazardAtNode, type TopicCheck } from "./hazard.js";
import { leavesItsOriginal } from "./pages.js";

type Excluded = Located & { exclusion: Exclusion };

/** A sentence that names an excluded element and its filter rule, and ends with `what` happens to it. */
function about({ source, node, exclusion }: Excluded, context: RuleContext, what: string): Message {
  return () =>
    `The <${node.shape.name}> at ${context.locationOf(source.path, node.offset)} (${describeExclusion(exclusion, context)}) ${what}.`;
}

const LEAKS = "is published all the same";

function misfiltered(isOfKind: (each: Misfiltered) => boolean): TopicCheck {
  return (topic, context) =>
    topic.misfiltered.filter(isOfKind).map((each) => ({
      ...hazardAtNode(each.by, [...CONREF, "conaction"]),
      exclusion: each.exclusion,
      message: about(each, context, each.result === "leak" ? "is published here" : "is missing here"),
    }));
}

/** The keyword that gives a key its text under the definition's own filter, if it has a condition. */
function conditionalTextOf({ source, node, context }: MapEntry): FactNode | undefined {
  const own = source.childrenOf(node).filter(({ shape }) => shape.part === "content");
  return own
    .flatMap(({ index, end }) => source.nodes.slice(index, end))
    .filter(({ shape }) => shape.details?.role === "key text")
    .find((each) => !source.exclusionOf(each, context.filter, node.index));
}

function* leakingKeyText(topic: ResolvedTopic, context: RuleContext): Generator<Diagnostic> {
  for (const edge of topic.edges) {
    const { filter } = edge.useSite.context;
    const definition = filter.global && edge.definitions?.[0];
    if (!definition || definition.context.filter.isWithin(filter) || edge.useSite.use !== "rendered")
      continue;
    const { hasContent, hiddenIn } = edge.node.shape;
    const showsKeyText = !hasContent && !hiddenIn && !isReuse(edge.link.origin.kind);
    if (!showsKeyText || definition.node.shape.label !== "keyword") continue;
    const { source } = definition;
    const node = conditionalTextOf(definition) ?? definition.node;
    const exclusion = source.exclusionOf(node, filter, definition.node.index);
    if (!exclusion?.rule) continue;
    yield hazardAtLink(edge, about({ source, node, exclusion }, context, "gives this key its text"));
  }
}

function* leakingFiles(book: ResolvedBook, { workspace, nameOf }: RuleContext): Generator<Diagnostic> {
  // This set is made on demand, since it takes resolving every link again and few books need it.
  let named: Set<string | undefined> | undefined;
  const isNamed = ({ real }: FileEntry): boolean =>
    (named ??= new Set(
      [...edgesOf(book)].map(({ useSite, destination }) =>
        useSite.use === "stored" ? undefined : destination?.entry?.real,
      ),
    )).has(real);
  for (const { source, node: top, useSite } of book.branchExclusions)
    for (const node of source.nodes.slice(top.index, top.end))
      for (const link of node.links) {
        if (link.href === undefined || link.key !== undefined) continue;
        if (link.origin.kind !== "link" && link.origin.kind !== "resource") continue;
        const destination = workspace.destinationOf(source, node, link);
        const { entry, scope, lacksFormat } = destination;
        if (entry?.type !== "file" || scope !== "local") continue;
        if (source.exclusionOf(node, useSite.context.filter.global ?? useSite.context.filter)) continue;
        const target = workspace.targetOf(destination);
        const isTopic = target?.kind === "topic";
        const isPicture = hasClass(node.shape, "topic/image");
        const isDownload = !lacksFormat && link.origin.kind === "link";
        const isWritten = isTopic ? !isOn(book.build, "onlytopic.in.map") : isPicture || isDownload;
        if (target?.kind === "map" || !isWritten || isNamed(entry)) continue;
        yield {
          ...hazardAtNode({ source, node }, ["href"], `Only excluded content names ${nameOf(entry.path)}.`),
          ...((isTopic || isPicture) && { damage: { html: "leaks" } }),
          // No page shows the picture, and most teams would not mind the file.
          isUncertain: isPicture,
        };
      }
}

/** Whether an element has visible text that the filter of every copy removes. */
function isInNoCopy({ source, node }: BranchExclusion, copies: TopicUse[]): boolean {
  return (
    node.shape.hasContent &&
    !node.shape.hiddenIn &&
    copies.every(({ entry }) => source.exclusionOf(node, entry.context.filter))
  );
}

function* leakingOriginals(book: ResolvedBook, context: RuleContext): Generator<Diagnostic> {
  for (const each of book.branchExclusions) {
    const copies = book.topicUses.get(each.useSite.host.real) ?? [];
    const [first] = copies;
    const isRenamed = copies.every(({ followsBranch }) => followsBranch);
    if (!first || !isRenamed || !isInNoCopy(each, copies) || !leavesItsOriginal(book, first.topic)) continue;
    const message = about(each, context, `is in no copy of this topic, and ${LEAKS}`);
    yield hazardAtNode(first.entry, ["href"], message);
  }
}

/** Topics that come into their branches only by a conref from another map. */
function* pulledIntoBranch(book: ResolvedBook, context: RuleContext): Generator<Diagnostic> {
  const isThereFirst = ({ entry: { pulledBy, reference, context } }: Mention): boolean =>
    context.filter.global !== undefined && (!pulledBy || pulledBy.node === reference?.node);
  const filtered = new Set(book.mentions.filter(isThereFirst).map(({ topic }) => topic));
  for (const each of book.branchExclusions) {
    const copies = book.topicUses.get(each.useSite.host.real) ?? [];
    const conref = copies[0]?.entry.pulledBy;
    if (conref && !filtered.has(each.useSite.host) && !copies.some(isThereFirst) && isInNoCopy(each, copies))
      yield hazardAtNode(conref, CONREF, about(each, context, LEAKS));
  }
}

/** Entries outside the contents and outside any branch, whose href names a topic that only branches publish. */
function* namedOutsideBranch(book: ResolvedBook, context: RuleContext): Generator<Diagnostic> {
  const branchExclusions = groupBy(book.branchExclusions, ({ useSite }) => useSite.host);
  for (const edge of branchExclusions.size > 0 ? book.references : []) {
    const { entry, target, definitions } = edge;
    if (!entry || !target || definitions || entry.context.filter.global) continue;
    if (!entry.isResourceOnly && !entry.inReltable) continue;
    const uses = book.topicUses.get(target.real) ?? [];
    const leaked = uses.some(({ renamedTo }) => !renamedTo)
      ? branchExclusions.get(target)?.find((each) => isInNoCopy(each, uses))
      : undefined;
    if (leaked)
      yield {
        ...hazardAtLink(edge, about(leaked, context, LEAKS)),
        ...(entry.inReltable && { damage: { mapFirst: "leaks" } }),
      };
  }
}

export const LEAK_HAZARDS: Hazard[] = [
  {
    name: "branch-topic-named-outside",
    damage: { html: "leaks" },
    effect:
      "This address stands outside the branch that publishes the topic, so DITA-OT writes a second page, without the branch's filter.",
    fix: "Put the key on the topicref in the branch, and use that key in place of this address.",
    checkBook: namedOutsideBranch,
  },
  {
    name: "branch-misses-reuse",
    damage: { all: "leaks" },
    effect:
      "A branch's filter does not reach content that is pulled or pushed from a file outside the branch.",
    fix: "Name that file in a resource-only topicref inside the branch, and nowhere outside it. For xhtml, and html5 before 4.2, reuse the conditional part with a conref of its own, and put its condition on that one.",
    checkTopic: misfiltered(({ source, result }) => source.kind === "topic" && result === "leak"),
  },
  {
    name: "reuse-keeps-branch-filter",
    damage: { all: "loses" },
    effect: "Content that is reused from a file in a branch has been through that branch's filter.",
    fix: "Move the reused content to a file outside the branch.",
    checkTopic: misfiltered(({ source, result }) => source.kind === "topic" && result === "loss"),
  },
  {
    name: "map-conref-unfiltered",
    damage: { mapFirst: "leaks", print: onlyWith("version4", "leaks") },
    effect: "DITA-OT does not filter the topicrefs that one map pulls from another by conref.",
    fix: "Refer to that branch with a mapref.",
    checkTopic: misfiltered(
      ({ source, result, isByBranch }) => source.kind === "map" && result === "leak" && !isByBranch,
    ),
  },
  {
    name: "branch-misses-pulled-topicref",
    damage: { all: "leaks" },
    effect: "A branch's filter does not reach the topicrefs that a conref brings from another map.",
    fix: "Refer to them with a mapref.",
    checkTopic: misfiltered(({ isByBranch }) => isByBranch === true),
  },
  {
    name: "branch-misses-map-conref",
    damage: { classic: "leaks" },
    effect: "A branch's filter does not reach into the topics that a conref brings from another map.",
    fix: "Refer to them with a mapref.",
    checkBook: pulledIntoBranch,
  },
  {
    name: "branch-misses-key-text",
    damage: { all: "leaks" },
    effect: "A branch's filter does not reach the definition of a key outside the branch.",
    fix: "Move the definition into the branch, and give the branch a keyscope if others need the key too.",
    checkTopic: leakingKeyText,
  },
  {
    name: "branch-copies-excluded-file",
    damage: { html: "leaks", print: onlyWith("version4", "leaks") },
    effect:
      "DITA-OT lists the files to publish before it applies a branch's filter, so this one is in the output.",
    fix: "Exclude that content in the build's own filter too.",
    checkBook: leakingFiles,
  },
  {
    name: "branch-leaves-unfiltered",
    damage: { mapFirst: "leaks" },
    effect:
      "Beside the renamed copy, DITA-OT writes this topic under its own name, without the branch's filter.",
    fix: "Let one ditavalref of the branch keep the names, or exclude that content in the build's own filter too.",
    checkBook: leakingOriginals,
  },
];
