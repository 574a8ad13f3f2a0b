import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { TopicUse } from "../../resolve/model/place.js";
import { contentsPageOf, outputExtensionOf } from "../../resolve/site/pages/site.js";
import { groupBy } from "../../support/collections.js";
import { type Damage, maySuffer, ofSound, type Stakes } from "../kit/harm.js";
import { atNode, type Draft, type Rule, type RuleContext } from "../kit/rule.js";

const IN_HTML: Damage = { html: "loses" };
const RENAME = "Give one ditavalref a dvrResourceSuffix.";
const RENAME_PULLED = `${RENAME} DITA-OT adds none to what a conref brings from another map, so use a mapref.`;

const nameOfPage = ({ renamedTo, topic }: TopicUse): string => renamedTo ?? topic.path;

function atPage(page: TopicUse, message: string, stakes: Stakes = { damage: { all: "loses" } }): Draft {
  const { entry } = page;
  const subject =
    entry.properties["copy-to"] ?? entry.reference?.link.href ?? entry.reference?.link.key ?? "";
  return {
    ...atNode(entry, ["copy-to", "href", "keyref"], subject, message),
    target: nameOfPage(page),
    ...stakes,
  };
}

const placeOfPage = ({ entry }: TopicUse, context: RuleContext): string =>
  context.placeOf(entry.source.path, entry.node.offset);

/** Whether two filters leave different parts of one topic. */
function isFilteredApart({ topic, entry }: TopicUse, other: TopicUse): boolean {
  const [own, theirs] = [entry.context.filter, other.entry.context.filter];
  return (
    own !== theirs &&
    topic.nodes.some((node) => !topic.exclusionOf(node, own) !== !topic.exclusionOf(node, theirs))
  );
}

function* sameNames(pages: TopicUse[], graph: ResolvedBook, context: RuleContext): Generator<Draft> {
  // Only a copy, or a topic in a branch, can share its name.
  if (!pages.some(({ renamedTo, entry }) => renamedTo ?? entry.context.filter.global)) return;
  const files = new Set([...graph.sources.keys()].map((source) => source.path));
  for (const [name, namesakes] of groupBy(pages, nameOfPage)) {
    if (namesakes.length === 1 && !(namesakes[0]?.renamedTo && files.has(name))) continue;
    const shown = context.nameOf(name);
    const first = namesakes.find(({ renamedTo }) => !renamedTo) ?? namesakes[0];
    for (const page of namesakes) {
      if (page.renamedTo && files.has(name))
        yield atPage(
          page,
          `This copy would be called ${shown}, which is another file of the book, so readers get that one instead. Choose another name.`,
        );
      else if (first && page.topic.real !== first.topic.real)
        yield atPage(
          page,
          `${shown} is already the name of another topic's copy, at ${placeOfPage(first, context)}, so readers get that one instead. Choose another name.`,
        );
      else if (first && page !== first && isFilteredApart(page, first))
        yield atPage(
          page,
          `${shown} is published at ${placeOfPage(first, context)} under another filter, so links may lead to the wrong copy. ${page.entry.pulledBy ? RENAME_PULLED : RENAME}`,
          { damage: { all: "dead-link" }, isUncertain: true },
        );
    }
  }
}

function* sameHtmlNames(pages: TopicUse[], graph: ResolvedBook, context: RuleContext): Generator<Draft> {
  const { rootMap, build } = graph;
  const extension = outputExtensionOf(build);
  const outputOf = (page: TopicUse): string => nameOfPage(page).replace(/\.[^./\\]*$/, "") + extension;
  const toc = contentsPageOf(build);
  const contents = toc ? path.join(rootMap?.folder ?? "", toc) : "";
  // Names that differ in letter case clash only on some machines.
  const stakes = (isExact: boolean): Stakes => ({ ...ofSound(IN_HTML), isUncertain: !isExact });
  const copied = [...graph.copied];
  const copies = new Set(copied.map((source) => source.path.toLowerCase()));
  const written = pages.filter(({ entry }) => !entry.combinedBy || entry.combinedBy.entry === entry);
  for (const [output, [first, ...rest]] of groupBy(written, (page) => outputOf(page).toLowerCase())) {
    if (!first || (rest.length === 0 && output !== contents.toLowerCase() && !copies.has(output))) continue;
    const shown = context.nameOf(outputOf(first));
    if (output === contents.toLowerCase())
      yield atPage(
        first,
        `The table of contents is written to ${shown} too, and overwrites this topic. Rename the topic, or set the parameter args.html5.toc.`,
        stakes(outputOf(first) === contents),
      );
    if (copies.has(output))
      yield atPage(
        first,
        `This topic's page, ${shown}, has the name of an HTML file that the book links to. Rename one.`,
        stakes(copied.some((source) => source.path === outputOf(first))),
      );
    for (const page of rest.filter((other) => nameOfPage(other) !== nameOfPage(first))) {
      const where = outputOf(page) === outputOf(first) ? "" : " on Windows and macOS";
      yield atPage(
        page,
        `This topic and the one at ${placeOfPage(first, context)} both become ${shown}${where}, so one is lost. Rename one.`,
        stakes(where === ""),
      );
    }
  }
}

export const outputClash: Rule = {
  id: "output-clash",
  severity: "warning",
  summary: "Different content gets one name in the output.",
  explanation:
    "Two `copy-to` names are the same, one is the name of another file, or two branches filter a topic differently without renaming it. In HTML, names also clash when they differ only in extension or letter case, and `index` clashes with the table of contents; those kinds are [output rules](publication.md#output-rules).",
  remedy: "Rename one of the files or copies.",
  *checkBook(graph, context) {
    const pages = [...graph.topicUses.values()].flat().sort((a, b) => a.entry.order - b.entry.order);
    yield* sameNames(pages, graph, context);
    if (maySuffer(IN_HTML, graph.build)) yield* sameHtmlNames(pages, graph, context);
  },
};
