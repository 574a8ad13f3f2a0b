import path from "node:path";
import type { Profile } from "../../config/toolkits.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { Located } from "../../resolve/model/source.js";
import type { MapEntry, TopicUse } from "../../resolve/model/use-site.js";
import { withExtension } from "../../resolve/publication/names.js";
import type { Page } from "../../resolve/site/pages/page.js";
import { contentsParamOf, hasSite, sitesOf } from "../../resolve/site/pages/site.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import { forValidDita, maySuffer } from "../kit/harm.js";
import { atNode, descriptionOf, type Diagnostic, type Rule, type RuleContext } from "../kit/rule.js";

const RENAME = "Give one ditavalref a dvrResourceSuffix.";
const RENAME_PULLED = `${RENAME} DITA-OT adds none to what a conref brings from another map, so use a mapref.`;

const fileOf = ({ renamedTo, topic }: TopicUse): string => renamedTo ?? topic.path;

function atUse(use: TopicUse, message: string): Diagnostic {
  const { properties, reference } = use.entry;
  const subject = properties["copy-to"] ?? reference?.link.href ?? reference?.link.key ?? "";
  return { ...atNode(use.entry, ["copy-to", "href", "keyref"], subject, message), target: fileOf(use) };
}

const lineOf = ({ source, node }: Located, { locationOf }: RuleContext): string =>
  locationOf(source.path, node.offset);

/** Whether two filters leave different parts of one topic. */
function isFilteredApart({ topic, entry }: TopicUse, other: TopicUse): boolean {
  const [own, theirs] = [entry.context.filter, other.entry.context.filter];
  return (
    own !== theirs &&
    topic.nodes.some((node) => !topic.exclusionOf(node, own) !== !topic.exclusionOf(node, theirs))
  );
}

/** Copies that the map itself gives one name. They clash before any page is made, and so in a PDF too. */
function* copyClashes(book: ResolvedBook, context: RuleContext, lost: Set<MapEntry>): Generator<Diagnostic> {
  const uses = [...book.topicUses.values()].flat();
  // Only a copy, or a topic in a branch, can share its name.
  if (!uses.some(({ renamedTo, entry }) => renamedTo ?? entry.context.filter.global)) return;
  const { nameOf } = context;
  const files = new Set([...book.sources.keys()].map((source) => source.path));
  const losing = (use: TopicUse, cause: string): Diagnostic => {
    lost.add(use.entry);
    const message = `${cause}, so readers get that one instead. Choose another name.`;
    return { ...atUse(use, message), damage: { all: "loses" } };
  };
  uses.sort((a, b) => a.entry.order - b.entry.order);
  for (const [file, same] of groupBy(uses, fileOf)) {
    const first = same.find(({ renamedTo }) => !renamedTo) ?? same[0];
    if (!first) continue;
    for (const use of same) {
      if (use.renamedTo && files.has(file)) {
        yield losing(use, `This copy would be called ${nameOf(file)}, which is another file of the book`);
      } else if (use.topic.real !== first.topic.real) {
        const where = lineOf(first.entry, context);
        yield losing(use, `${nameOf(file)} is already the name of another topic's copy, at ${where}`);
      } else if (isFilteredApart(use, first)) {
        const message = `${nameOf(file)} is published at ${lineOf(first.entry, context)} under another filter, so links may lead to the wrong copy. ${use.entry.pulledBy ? RENAME_PULLED : RENAME}`;
        yield { ...atUse(use, message), damage: { all: "dead-link" }, isUncertain: true };
      }
    }
  }
}

/** A page that is made from topics. */
interface Claimant {
  page: Page;
  /** The use of a topic that the page is named after, if there is one. */
  use: TopicUse | undefined;
  /** The element that gives rise to the page: a topicref, another element with a chunk, or the root of a topic file. */
  at: Located & { order?: number };
}

function claimantOf(page: Page, { topicUses }: ResolvedBook): Claimant | [] {
  const { source, parts } = page;
  const [part] = parts;
  const use = topicUses.get(source.real)?.find(({ entry }) => entry === part?.entry);
  const [node] = source.nodes;
  const at = use?.entry ?? part?.chunk?.entry ?? part?.chunk ?? (node && { source, node });
  return part && at ? { page, use, at } : [];
}

/** A sentence on where a page's name comes from, if the map does not show that. */
function originOf({ page, use }: Claimant, context: RuleContext): string {
  const { source, output, parts, isLeftover } = page;
  const chunk = parts[0]?.chunk;
  if (isLeftover) return ` DITA-OT writes ${context.nameOf(source.path)} beside its copy.`;
  if (withExtension(output, "") === withExtension(use ? fileOf(use) : source.path, "") && (use ?? !chunk))
    return "";
  return chunk
    ? ` The chunk at ${lineOf(chunk, context)} makes a page of that name.`
    : ` A numbered copy of ${context.nameOf(source.path)} gets that name.`;
}

const contentOf = ({ parts }: Page): string => [...new Set(parts.map(({ source }) => source.real))].join();

/** The clashes among pages whose names differ at most in letter case, which matters only on some machines. */
function* clashesAmong(pages: Page[], book: ResolvedBook, context: RuleContext): Generator<Diagnostic> {
  const clash = ({ page, use, at }: Claimant, isUncertain: boolean, message: string): Diagnostic => ({
    ...(use ? atUse(use, message) : atNode(at, ["chunk"], path.basename(page.output), message)),
    isUncertain,
  });
  const [contents, file] = pages.filter(({ parts }) => parts.length === 0).map(({ source }) => source);
  const overwrites = (name: string, what: string, origin = ""): string =>
    `The table of contents is written to ${context.nameOf(name)} too, and overwrites this ${what}.${origin} Rename the ${what}, or set the parameter ${contentsParamOf(book.build)}.`;
  // A team may keep an index.html only to give links to the contents a target, so this is never an error.
  if (file && contents === book.rootMap) {
    const message = overwrites(file.path, "file");
    yield { source: file, offset: 0, subject: path.basename(file.path), isUncertain: true, message };
  }
  const claimants = pages
    .flatMap((page) => claimantOf(page, book))
    .sort((a, b) => (a.at.order ?? -1) - (b.at.order ?? -1));
  const [first] = claimants;
  const wanted = claimants.filter(({ page }) => !page.isLeftover);
  if (!first || !wanted[0]) return;
  for (const { source, output } of pages.filter(({ parts }) => parts.length === 0)) {
    const [name, origin] = [wanted[0].page.output, originOf(wanted[0], context)];
    const message =
      source === book.rootMap
        ? overwrites(name, "topic", origin)
        : `This topic's page, ${context.nameOf(name)}, has the name of an HTML file that the book links to.${origin} Rename one.`;
    yield clash(wanted[0], output !== name, message);
  }
  for (const each of wanted.filter((claimant) => claimant !== first)) {
    const isExact = each.page.output === first.page.output;
    if (isExact && contentOf(each.page) === contentOf(first.page)) continue;
    const isOneTopic = isExact && each.page.source === first.page.source;
    const shown = context.nameOf(first.page.output) + (isExact ? "" : " on Windows and macOS");
    const origins = [...new Set([originOf(first, context), originOf(each, context)])].join("");
    const fix = isOneTopic ? "Start each chunk with a topic of its own." : "Rename one.";
    const message = `This topic and the one at ${lineOf(first.at, context)} both become ${shown}, so one is lost.${origins} ${fix}`;
    // Nothing is lost if a leftover is the one that is overwritten, or the shorter of a topic's two pages.
    yield clash(each, !isExact || isOneTopic || first.page.isLeftover === true, message);
  }
}

/** HTML pages that get one name. The severity of each clash depends on the toolkit profiles that have it. */
function pageClashes(book: ResolvedBook, context: RuleContext, lost: Set<MapEntry>): Diagnostic[] {
  const clashes = new Map<string, { diagnostic: Diagnostic; profiles: Profile[] }>();
  for (const { allPages, profiles } of sitesOf(book)) {
    const named = allPages.filter(
      ({ doubt, parts: [part] }) => doubt !== "made-up" && !(part?.entry && lost.has(part.entry)),
    );
    for (const pages of groupBy(named, ({ output }) => output.toLowerCase()).values())
      for (const diagnostic of pages.length > 1 ? clashesAmong(pages, book, context) : []) {
        const key = `${diagnostic.source.real} ${diagnostic.offset} ${descriptionOf(diagnostic).message}`;
        getOrCreate(clashes, key, () => ({ diagnostic, profiles: [] })).profiles.push(...profiles);
      }
  }
  return [...clashes.values()].map(({ diagnostic, profiles }) => ({
    ...diagnostic,
    ...forValidDita({ html: (profile) => (profiles.includes(profile) ? "loses" : undefined) }),
  }));
}

export const outputClash: Rule = {
  id: "output-clash",
  severity: "warning",
  summary: "Different content gets one name in the output.",
  explanation:
    "Two `copy-to` names are the same, one is the name of another file, or two branches filter a topic differently without renaming it. In HTML, any two [pages](releases.md#the-pages-of-a-deliverable) can clash: those whose names differ only in extension or letter case, those that a `chunk` makes, numbered copies, copied HTML files and the table of contents. Those kinds are [output rules](publication.md#output-rules).",
  remedy: "Rename one of the files or copies.",
  *checkBook(book, context) {
    // A topicref whose copy is lost is not reported again for its page.
    const lost = new Set<MapEntry>();
    yield* copyClashes(book, context, lost);
    if (hasSite(book) && maySuffer({ html: "loses" }, book.build)) yield* pageClashes(book, context, lost);
  },
};
