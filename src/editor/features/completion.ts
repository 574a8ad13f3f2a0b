import path from "node:path";
import type { CompletionItem, CompletionList } from "vscode-languageserver";
import { FileIndex } from "../../resolve/files/file-index.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { bindingOf } from "../../resolve/keys/key-binding.js";
import { hasClass } from "../../resolve/model/source.js";
import { escapePath } from "../../resolve/model/uri.js";
import type { KeyScope, MapEntry } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { localFile, relativePath } from "../../support/paths.js";
import { splitAtSlash, tokensOf } from "../../support/words.js";
import { standardDefaults } from "../../xml/grammar/vocabulary.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { ValueAt } from "../cursor.js";
import type { FileView } from "../file-view.js";
import { keyMeaningsIn, matches } from "../meanings.js";
import { rangeIn } from "../protocol/conversions.js";

const MOST_ITEMS = 200;
const KINDS = { file: 17, folder: 19, reference: 18 } as const;
const CONREF = /con(key)?ref/;
const KEY_ATTRIBUTE = /^(data-)?(con|data)?keyref$/;
const HREF_ATTRIBUTE = /^(data-)?(href|conref|conrefend|src|data|imageref)$/;
const TAG_WITH_ID = /<([\w.-]+)\s[^<>]*?(?<=\s)id\s*=\s*["']([^"'<>]+)/g;

const REOPEN = { title: "Suggest", command: "editor.action.triggerSuggest" };

interface Offer extends Pick<CompletionItem, "label" | "detail" | "kind"> {
  /** Words by which it is found too. */
  title?: string | undefined;
}

function isForPicture({ attribute, element }: ValueAt): boolean {
  return !CONREF.test(attribute) && (element === "image" || element === "img" || attribute === "imageref");
}

/** Whether the reference can use a file of that type. */
function fits(value: ValueAt, file: string | undefined, { destinations }: Workspace): boolean {
  const family = destinations.familyOf(file ?? "") ?? "";
  if (CONREF.test(value.attribute)) return ["dita", "markdown", "html"].includes(family);
  return !isForPicture(value) || family === "image";
}

interface Identified {
  topic: string | undefined;
  /** Absent for the topic itself. */
  id: string | undefined;
  name: string;
  class: string;
  offset: number;
}

/** `owner` is the id of the topic around the element. */
function identified(element: Omit<Identified, "topic">, owner: string | undefined): Identified {
  return hasClass(element, "topic/topic")
    ? { ...element, topic: element.id, id: undefined }
    : { ...element, topic: owner };
}

/** The ids of a file. For a file that is malformed or was never read, they are taken from the text of its tags. */
function idsIn(file: string, workspace: Workspace): Identified[] {
  const source = workspace
    .allSources()
    .find((each) => each.path === file && each.isDita() && !each.halfTyped);
  if (source)
    return source.nodes.flatMap(({ shape, offset, id, owner }) => {
      const topic = owner?.shape.part === "topic" ? owner.id : undefined;
      return id === undefined ? [] : identified({ name: shape.name, class: shape.class, offset, id }, topic);
    });
  const text = textOfFile(workspace.store, file, workspace.settings.limits.fileBytes);
  const ids: Identified[] = [];
  for (const { 1: name = "", 2: id, index: offset } of text.matchAll(TAG_WITH_ID)) {
    const tokens = standardDefaults(name, "1.3", false)?.class ?? "";
    ids.push(identified({ name, class: tokens, offset, id }, ids.at(-1)?.topic));
  }
  return ids;
}

/** A conref takes only an element of its own type, or of a specialization of it. */
function suits({ attribute, element }: ValueAt, target: Identified): boolean {
  return (
    !CONREF.test(attribute) ||
    target.name === element ||
    tokensOf(target.class).some((token) => token.endsWith(`/${element}`))
  );
}

/** A scope's own keys come first, then those that it reaches from further up. */
function keysIn(scope: KeyScope | undefined, offers = new Map<string, MapEntry>()): Map<string, MapEntry> {
  for (const [inner, table] of scope?.tables() ?? []) {
    const names = inner.path().slice(scope?.path().length);
    const prefix = names.map((name) => `${name}.`).join("");
    for (const [key, { entry }] of table) if (!offers.has(prefix + key)) offers.set(prefix + key, entry);
  }
  return scope?.parent ? keysIn(scope.parent, offers) : offers;
}

const offerOf = (target: Identified): Offer => ({
  label: target.id ?? target.topic ?? "",
  detail: `<${target.name}>`,
  kind: KINDS.reference,
});

function keyOffers(view: FileView, value: ValueAt, typed: string, workspace: Workspace): Offer[] {
  const scopes = view.scopesAt(value.offset);
  if (view.analysis && !typed.includes("/")) {
    const meaningOf = keyMeaningsIn(view.analysis);
    const keys = new Map<string, MapEntry>();
    for (const scope of scopes) keysIn(scope, keys);
    return [...keys].flatMap(([label, definition]) => {
      const { text, title, href, destination } = meaningOf(definition);
      if (!fits(value, destination?.wanted.replace(/[?#].*/, ""), workspace)) return [];
      const words = text ?? title;
      const detail = words && href ? `${words} (${href})` : (words ?? href);
      return { label, detail, title: [...new Set([text, title])].join(" ").trim(), kind: KINDS.reference };
    });
  }
  const definitions = new Set(scopes.flatMap((scope) => scope.lookUp(splitAtSlash(typed)[0]) ?? []));
  return [...definitions].flatMap((definition) => {
    const { source, node, link } = bindingOf(definition).definitions.at(-1)?.reference ?? {};
    const { entry, uri } = source && node && link ? workspace.destinationOf(source, node, link) : {};
    const ids = entry ? idsIn(entry.path, workspace) : [];
    const topic = uri?.fragment?.split("/")[0] ?? ids[0]?.topic;
    return ids.filter((each) => each.id && each.topic === topic && suits(value, each)).map(offerOf);
  });
}

function filesIn(folder: string, value: ValueAt, workspace: Workspace): Offer[] {
  return new FileIndex(workspace.store.tracking?.plain ?? workspace.store)
    .entriesIn(folder)
    .flatMap(({ path: file, type }): Offer[] => {
      const label = escapePath(path.basename(file));
      if (type === "folder") return [{ label: `${label}/`, kind: KINDS.folder }];
      const title = workspace.library.peek(file, workspace.destinations.syntaxOfInput(file) ?? "xml")?.title;
      return fits(value, file, workspace) ? [{ label, detail: title, title, kind: KINDS.file }] : [];
    });
}

/** The topics in other folders whose titles have the words. */
function topicsTitled(typed: string, { analysis, file }: FileView): Offer[] {
  const folder = path.dirname(file);
  return [...(analysis?.sources ?? [])]
    .filter((topic) => topic.kind === "topic" && topic.folder !== folder && matches(typed, topic.facts.title))
    .map(({ path: topic, facts: { title } }) => ({
      label: escapePath(relativePath(folder, topic)),
      detail: title,
      title,
      kind: KINDS.file,
    }));
}

function hrefOffers(view: FileView, value: ValueAt, typed: string, workspace: Workspace): Offer[] {
  const { file } = view;
  const [href = "", fragment] = typed.split("#");
  const target =
    href === "" ? file : localFile(fragment === undefined ? href.replace(/[^/]*$/, "./") : href, file);
  if (!target) return [];
  if (fragment === undefined) {
    const isWords = /^[^/.]{2,}$/.test(typed) && !isForPicture(value);
    return [
      ...filesIn(href === "" ? path.dirname(file) : path.resolve(target), value, workspace),
      ...(isWords ? topicsTitled(typed, view) : []),
    ];
  }
  const ids = idsIn(target, workspace);
  if (!fragment.includes("/"))
    return ids.filter((each) => !each.id || (!each.topic && suits(value, each))).map(offerOf);
  const [named] = fragment.split("/");
  const topic = named === "." ? ids.findLast((each) => each.offset <= value.offset)?.topic : named;
  return ids.filter((each) => each.id && each.topic === topic && suits(value, each)).map(offerOf);
}

/** Answers from the last check, and does not wait for the one under way. */
export function completionsAt(
  view: FileView,
  cursor: number,
  reopensLists: boolean,
): CompletionList | undefined {
  const value = view.valueAt(cursor);
  const workspace = view.analysis?.session.workspace;
  if (!value || !workspace) return undefined;
  const typed = view.lines.text.slice(value.start, cursor);
  const step = typed.replace(/.*[/#]/, "");
  let offers: Offer[] = [];
  if (KEY_ATTRIBUTE.test(value.attribute)) offers = keyOffers(view, value, typed, workspace);
  if (HREF_ATTRIBUTE.test(value.attribute)) offers = hrefOffers(view, value, typed, workspace);
  const byName = offers.filter(({ label }) => matches(step, label));
  const byTitle = offers.filter(({ title }) => matches(step, title));
  const fitting = groupBy([...byName, ...byTitle], ({ label }) => label);
  const range = rangeIn(view.lines, cursor - step.length, value.end);
  const items = [...fitting.values()].slice(0, MOST_ITEMS).flatMap(([each], index): CompletionItem[] => {
    if (!each) return [];
    const { label, detail, kind, title } = each;
    const item: CompletionItem = {
      label,
      detail,
      kind,
      sortText: String(index).padStart(3, "0"),
      // The editor filters again, and would drop a match whose words are in another order.
      filterText: matches(step, label) ? [label, title].join(" ").trim() : `${step} ${title ?? ""}`,
      textEdit: { range, newText: view.isMarkdown ? label : label.replaceAll("&", "&amp;") },
    };
    if (title) item.labelDetails = { description: title };
    if (kind === KINDS.folder && reopensLists) item.command = REOPEN;
    return [item];
  });
  // More letters may find a topic by its title.
  return { items, isIncomplete: fitting.size > MOST_ITEMS || !/[/#]/.test(typed) };
}
