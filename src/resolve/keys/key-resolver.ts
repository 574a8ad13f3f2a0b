import { splitAtSlash } from "../../support/words.js";
import { isSubjectScheme } from "../filters/subject-scheme.js";
import type { LinkSettings } from "../links/book-state.js";
import type { Destination } from "../model/destination.js";
import { type Edge, fail, type Outcome, skip } from "../model/edge.js";
import type { ResolvedHref } from "../model/link-steps.js";
import { hasClass } from "../model/source.js";
import type { KeyScope, MapEntry, UseSite } from "../model/use-site.js";
import { type Binding, bindingOf } from "./key-binding.js";

/** The first step of a link: from its key to an href. */
export function resolveKey(edge: Edge, book: LinkSettings): ResolvedHref | undefined {
  const { link, useSite } = edge;
  const { scope } = useSite.context;
  if (link.key === undefined) return ownHref(edge, book);
  if (!scope) return skip(edge, keylessOutcome(useSite));
  const [key, id] = splitAtSlash(link.key);
  // DITA-OT resolves the keys of reused content before it pulls it.
  const definition =
    scope.lookUp(key) ??
    (book.build.processor === "dita-ot" ? useSite.reusedFrom?.scope?.lookUp(key) : undefined);
  if (!definition) return withoutDefinition(edge, scope, key, book);

  const binding = bindingOf(definition);
  const { definitions, end } = binding;
  edge.definitions = definitions;
  if (closesLoop(edge, binding)) return fail(edge, { kind: "cycle", of: "key", members: definitions });
  if (end === "broken") return skip(edge, "blocked");
  const last = definitions.at(-1) ?? definition;
  if (end === "text" || !last.reference) return withoutHref(edge, last, book);
  const { source, node, link: href } = last.reference;
  const destination = book.workspace.destinationOf(source, node, href, last.properties);
  if (link.origin.kind === "reuse" && destination.scope === "external" && link.href === undefined)
    return fail(edge, { kind: "reuse", reason: "web-key", other: last });
  return {
    destination,
    scope: scopeThroughKey(edge, last, destination),
    key: { id: id ?? binding.elementId },
  };
}

function ownHref(edge: Edge, book: LinkSettings): ResolvedHref {
  const destination = book.workspace.destinationOf(edge.source, edge.node, edge.link, edge.properties);
  for (const fault of destination.faults) fail(edge, fault);
  return { destination, scope: destination.scope, key: undefined };
}

function withoutDefinition(
  edge: Edge,
  scope: KeyScope,
  key: string,
  book: LinkSettings,
): ResolvedHref | undefined {
  const reason = scope.reasonUnknown(key);
  const skipsPeers = book.workspace.settings.scopes.peer === "skip";
  if (reason === "unreadable peer") return skip(edge, skipsPeers ? "peer" : "blocked");
  if (reason === "unreadable") {
    fail(edge, { kind: "unverified-key", key });
    return skip(edge, "blocked");
  }
  if (reason === "peer") return fail(edge, { kind: "peer", lacks: "key" });
  const isUnseen = edge.node.shape.hiddenIn === "draft" && edge.useSite.use === "structure";
  const fallback = fallbackOf(edge) ?? (isUnseen ? "draft" : undefined);
  fail(edge, { kind: "key", key, fallback });
  return fallback === "href" ? ownHref(edge, book) : undefined;
}

function withoutHref(edge: Edge, definition: MapEntry, book: LinkSettings): ResolvedHref | undefined {
  const { link, node } = edge;
  if (link.origin.kind === "reuse")
    return fail(edge, { kind: "reuse", reason: "no-target", other: definition });
  if (edge.useSite.use === "rendered" && needsSomething(edge)) fail(edge, { kind: "empty-key", definition });
  return node.shape.part === "topicref" && link.href !== undefined ? ownHref(edge, book) : undefined;
}

/** Why keys cannot be resolved at a use site that has no key scope. */
export function keylessOutcome({ use }: UseSite): Outcome {
  return use === "stored" ? "unusedContent" : "keysWithoutMap";
}

/** An image needs a file. A cross-reference that a key switches off needs at least words. */
function needsSomething({ node: { shape }, link, definitions = [] }: Edge): boolean {
  if (link.origin.kind === "resource") return hasClass(shape, "topic/image") || hasClass(shape, "topic/xref");
  return hasClass(shape, "topic/xref") && !shape.label && !definitions.some(({ node }) => node.shape.label);
}

function fallbackOf({ link, node }: Edge): "href" | "text" | undefined {
  if (link.href !== undefined) return "href";
  return link.origin.ownText && node.shape.hasContent ? "text" : undefined;
}

/** Only a member of the loop finds itself at the end of the chain. Other uses of its keys stay quiet. */
function closesLoop({ link, source }: Edge, { definitions, loopsTo }: Binding): boolean {
  return (
    loopsTo === definitions[0] && definitions.at(-1)?.reference?.link === link && !isSubjectScheme(source)
  );
}

function scopeThroughKey(
  { link, properties }: Edge,
  definition: MapEntry,
  { scope }: Destination,
): ResolvedHref["scope"] {
  const own = link.origin.kind === "reuse" ? undefined : properties.scope;
  if (own === "external") return own;
  return scope === "local" && (definition.inPeerBook || own === "peer") ? "peer" : scope;
}
