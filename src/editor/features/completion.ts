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
import { SourceTexts } from "../../xml/source-texts.js";
import type { ValueAt } from "../cursor.js";
import type { FileView } from "../file-view.js";
import { keyMeaningsIn, matches } from "../meanings.js";
import { rangeIn } from "../protocol/conversions.js";

const MOST_ITEMS = 200;
const KINDS = { file: 17, folder: 19, reference: 18 } as const;
const KEY_ATTRIBUTE = /^(data-)?(con|data)?keyref$/;
const ADDRESS_ATTRIBUTE = /^(data-)?(href|conref|conrefend|src|data|imageref)$/;

const REOPEN = { title: "Suggest", command: "editor.action.triggerSuggest" };

interface Offer extends Pick<CompletionItem, "label" | "detail" | "kind"> {
  /** Words by which it is found too. */
  title?: string | undefined;
}

/** What a reference can use. */
function wantedBy({ attribute, element }: ValueAt): "picture" | "dita" | "anything" {
  if (/con(key)?ref/.test(attribute)) return "dita";
  return element === "image" || element === "img" || attribute === "imageref" ? "picture" : "anything";
}

function fits(value: ValueAt, file: string | undefined, { destinations }: Workspace): boolean {
  const [wanted, family] = [wantedBy(value), destinations.familyOf(file ?? "")];
  return (
    wanted === "anything" ||
    (wanted === "picture" ? family === "image" : ["dita", "markdown", "html"].includes(family ?? ""))
  );
}

interface Identified {
  topic: string | undefined;
  /** Absent for the topic itself. */
  id: string | undefined;
  name: string;
  class: string;
  offset: number;
}

/** The ids of a file. A file that is malformed or was never read gives those that its tags show. */
function idsIn(file: string, workspace: Workspace): Identified[] {
  const source = workspace
    .allSources()
    .find((each) => each.path === file && each.isDita() && !each.halfTyped);
  const entry = (
    name: string,
    tokens: string,
    offset: number,
    id: string | undefined,
    owner: string | undefined,
  ): Identified[] => {
    const isTopic = hasClass({ class: tokens }, "topic/topic");
    return id === undefined
      ? []
      : [{ topic: isTopic ? id : owner, id: isTopic ? undefined : id, name, class: tokens, offset }];
  };
  if (source)
    return source.nodes.flatMap(({ shape, offset, id, owner }) =>
      entry(shape.name, shape.class, offset, id, owner?.shape.part === "topic" ? owner.id : undefined),
    );
  let topic: string | undefined;
  const { text } = new SourceTexts(workspace.store, workspace.settings.limits.fileBytes).linesOf(file);
  return [
    ...text.matchAll(
      /<([\w.-]+)\s[^<>]*?(?<=\s)id\s*=\s*["']([^"'<>]+)|<([\w.-]+)\sid\s*=\s*["']([^"'<>]+)/g,
    ),
  ].flatMap((match) => {
    const name = match[3] ?? match[1] ?? "";
    const found = entry(
      name,
      standardDefaults(name, "1.3", false)?.class ?? "",
      match.index,
      match[4] ?? match[2],
      topic,
    );
    topic = found[0]?.topic;
    return found;
  });
}

/** A conref takes only an element of its own type, or of a specialization of it. */
function suits({ attribute, element }: ValueAt, target: Identified): boolean {
  return (
    !/con(key)?ref/.test(attribute) ||
    target.name === element ||
    tokensOf(target.class).some((token) => token.endsWith(`/${element}`))
  );
}

/** A scope's own keys come first, then those that it reaches from further up. */
function keysIn(scope: KeyScope | undefined, offers = new Map<string, MapEntry>()): Map<string, MapEntry> {
  for (const [inner, table] of scope?.tables() ?? []) {
    const prefix = inner
      .path()
      .slice(scope?.path().length)
      .map((name) => `${name}.`)
      .join("");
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
      const { text, title, address, destination } = meaningOf(definition);
      if (!fits(value, destination?.wanted.replace(/[?#].*/, ""), workspace)) return [];
      const words = text ?? title;
      const detail = words && address ? `${words} (${address})` : (words ?? address);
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

function addressOffers(view: FileView, value: ValueAt, typed: string, workspace: Workspace): Offer[] {
  const { file } = view;
  const [address = "", fragment] = typed.split("#");
  const target =
    address === ""
      ? file
      : localFile(fragment === undefined ? address.replace(/[^/]*$/, "./") : address, file);
  if (!target) return [];
  if (fragment === undefined) {
    const isWords = /^[^/.]{2,}$/.test(typed) && wantedBy(value) !== "picture";
    return [
      ...filesIn(address === "" ? path.dirname(file) : path.resolve(target), value, workspace),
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
  const offer = KEY_ATTRIBUTE.test(value.attribute)
    ? keyOffers
    : ADDRESS_ATTRIBUTE.test(value.attribute)
      ? addressOffers
      : undefined;
  const step = typed.replace(/.*[/#]/, "");
  const offers = offer?.(view, value, typed, workspace) ?? [];
  // Those that match by name come before those that match by title.
  const fitting = groupBy(
    [
      ...offers.filter(({ label }) => matches(step, label)),
      ...offers.filter(({ title }) => matches(step, title)),
    ],
    ({ label }) => label,
  );
  const range = rangeIn(view.lines, cursor - step.length, value.end);
  const items = [...fitting.values()].slice(0, MOST_ITEMS).flatMap(([each], index): CompletionItem[] => {
    if (!each) return [];
    const { label, detail, kind, title } = each;
    const item: CompletionItem = {
      label,
      detail,
      kind,
      sortText: String(index).padStart(3, "0"),
      // The editor filters again, and would drop a match whose words stand in another order.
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
