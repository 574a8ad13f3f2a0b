import type { Build } from "../../config/build.js";
import { splitAtSlash } from "../../support/words.js";
import type { Workspace } from "../files/workspace.js";
import { isSubjectScheme } from "../filters/subject-scheme.js";
import type { Destination } from "../model/destination.js";
import { type Edge, fail, type Outcome, skip } from "../model/edge.js";
import type { ResolvedHref } from "../model/link-steps.js";
import { hasClass } from "../model/source.js";
import type { KeyScope, MapEntry, UseSite } from "../model/use-site.js";
import { type Binding, bindingOf } from "./key-binding.js";

/** The first step of a link: from its key to an address. */
export class KeyResolver {
  constructor(
    private readonly workspace: Workspace,
    private readonly build: Build,
  ) {}

  follow(edge: Edge): ResolvedHref | undefined {
    const { link, useSite } = edge;
    const { scope } = useSite.context;
    if (link.key === undefined) return this.ownAddress(edge);
    if (!scope) return void skip(edge, keylessOutcome(useSite));
    const [key, id] = splitAtSlash(link.key);
    // DITA-OT resolves the keys of reused content before it pulls it.
    const definition =
      scope.lookUp(key) ??
      (this.build.processor === "dita-ot" ? useSite.reusedFrom?.scope?.lookUp(key) : undefined);
    if (!definition) return this.withoutDefinition(edge, scope, key);

    const binding = bindingOf(definition);
    const { definitions, end } = binding;
    edge.definitions = definitions;
    if (closesLoop(edge, binding)) return void fail(edge, { kind: "cycle", of: "key", members: definitions });
    if (end === "broken") return void skip(edge, "blocked");
    const last = definitions.at(-1) ?? definition;
    if (end === "text" || !last.reference) return this.withoutAddress(edge, last);
    const { source, node, link: address } = last.reference;
    const destination = this.workspace.destinationOf(source, node, address, last.properties);
    if (link.origin.kind === "reuse" && destination.scope === "external" && link.href === undefined)
      return void fail(edge, { kind: "reuse", reason: "web-key", other: last });
    return {
      destination,
      scope: scopeThroughKey(edge, last, destination),
      key: { id: id ?? binding.elementId },
    };
  }

  private ownAddress(edge: Edge): ResolvedHref {
    const destination = this.workspace.destinationOf(edge.source, edge.node, edge.link, edge.properties);
    for (const fault of destination.faults) fail(edge, fault);
    return { destination, scope: destination.scope, key: undefined };
  }

  private withoutDefinition(edge: Edge, scope: KeyScope, key: string): ResolvedHref | undefined {
    const excuse = scope.reasonUnknown(key);
    const skipsPeers = this.workspace.settings.scopes.peer === "skip";
    if (excuse === "unreadable peer") return void skip(edge, skipsPeers ? "peer" : "blocked");
    if (excuse === "unreadable") return void skip(fail(edge, { kind: "unverified-key", key }), "blocked");
    if (excuse === "peer") return void fail(edge, { kind: "peer", lacks: "key" });
    const isUnseen = edge.node.shape.hiddenIn === "draft" && edge.useSite.use === "structure";
    const fallback = fallbackOf(edge) ?? (isUnseen ? "draft" : undefined);
    fail(edge, { kind: "key", key, fallback });
    return fallback === "address" ? this.ownAddress(edge) : undefined;
  }

  private withoutAddress(edge: Edge, definition: MapEntry): ResolvedHref | undefined {
    const { link, node } = edge;
    if (link.origin.kind === "reuse")
      return void fail(edge, { kind: "reuse", reason: "no-target", other: definition });
    if (edge.useSite.use === "rendered" && needsSomething(edge))
      fail(edge, { kind: "empty-key", definition });
    return node.shape.part === "topicref" && link.href !== undefined ? this.ownAddress(edge) : undefined;
  }
}

/** Why keys cannot be resolved at a place that has no key scope. */
export function keylessOutcome({ use }: UseSite): Outcome {
  return use === "stored" ? "unusedContent" : "keysWithoutMap";
}

/** An image needs a file. A cross-reference that a key switches off needs at least words. */
function needsSomething({ node: { shape }, link, definitions = [] }: Edge): boolean {
  if (link.origin.kind === "resource") return hasClass(shape, "topic/image") || hasClass(shape, "topic/xref");
  return hasClass(shape, "topic/xref") && !shape.label && !definitions.some(({ node }) => node.shape.label);
}

function fallbackOf({ link, node }: Edge): "address" | "text" | undefined {
  if (link.href !== undefined) return "address";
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
