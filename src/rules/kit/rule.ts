import type { Settings, SeveritySetting } from "../../config/settings.js";
import type { Property } from "../../harvest/dita/properties.js";
import type { Suppression } from "../../harvest/facts.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { ResolvedTopic } from "../../resolve/book/resolved-topic.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { DiscoveryProblem } from "../../resolve/model/book.js";
import type { Exclusion } from "../../resolve/model/conditions.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Edge, Fault, UnreadMap } from "../../resolve/model/edge.js";
import type { Resolution } from "../../resolve/model/resolution.js";
import type { Located, Source } from "../../resolve/model/source.js";
import type { KeyScope, UseSite } from "../../resolve/model/use-site.js";
import type { VerifiedOutput } from "../../verify/comparison.js";
import type { SourceTexts } from "../../xml/source-texts.js";
import type { Inbound, VanishedDeliverable, VanishedPages } from "../inbound/inbound.js";
import type { Damage, SeverityInputs } from "./harm.js";
import type { Suggestions } from "./suggestions.js";

/** An edit that is certain to fix a finding. Repairs of the path and of the fragment of one href can be combined. */
export interface Repair {
  /** The attribute's current value. */
  from: string;
  /** The file that the href should name. */
  file?: string;
  fragment?: string;
  /** The complete new value, for an attribute that is not an href. */
  value?: string;
  /** The attribute is not there, and is added. */
  adds?: boolean;
  /** Where `file` was before it moved. The repair then applies only if the file has the href's fragment. */
  formerFile?: string;
  /** A line to add to a file of redirects. Such a repair changes no attribute. */
  line?: string;
}

export interface Description {
  message: string;
  /** See `Finding.cause`. */
  cause?: string | undefined;
  suggestion?: string | undefined;
  repair?: Repair | undefined;
  /** See `Finding.generated`. */
  generated?: string | undefined;
  details?: string[] | undefined;
}

/** A function is called only for a finding that is reported. Use one where suggestions or line numbers cost time. */
export type Message = string | (() => string | Description);

export function descriptionOf({ message }: Pick<Diagnostic, "message">): Description {
  const result = typeof message === "string" ? message : message();
  return typeof result === "string" ? { message: result } : result;
}

/** What a rule reports. The collector merges the diagnostics of one fault into a finding. */
export interface Diagnostic extends SeverityInputs {
  source: Source | FileEntry;
  offset: number;
  message: Message;
  /** The report may show the line, although the file is not a source. */
  isQuotable?: boolean;
  /** The finding points at the first of these attributes that the element has. */
  attributes?: string[];
  /** What it is about. With the rule and the file, this identifies it when lines move. */
  subject: string;
  /** Diagnostics with the same identity are one fault, wherever they are. The default is the location and the subject. */
  identity?: string;
  /** Among the diagnostics with this identity, report the one whose path sorts first. */
  prefersFirstFile?: true;
  /** An absolute path, a URL or a key. */
  target?: string | undefined;
  /** Set where the fault depends on the key scope. */
  scope?: KeyScope | undefined;
  /** The topic that pulled or received the content, if that is not `source`. */
  host?: Source | undefined;
  /** Where the content is published, for a diagnostic without an `edge`. */
  useSite?: UseSite | undefined;
  /** Only for `checkSet`. Any other diagnostic belongs to the deliverable that is being checked. */
  deliverables?: string[];
  hazard?: string;
  /** The name of a Schematron pattern. */
  pattern?: string;
  /** The faulty link, and the exclusion that causes the fault. An editor shows both as related information. */
  edge?: Edge;
  exclusion?: Exclusion | undefined;
  /** It is reported only while no error is reported about any of these maps. */
  unlessFailing?: UnreadMap[];
}

export interface RuleContext {
  settings: Settings;
  workspace: Workspace;
  /** Only for use inside a `Message` function. */
  suggestions: Suggestions;
  texts: SourceTexts;
  /** A path for a message, from the working directory. A subject must not hold one. */
  nameOf: (file: string) => string;
  /** `file:line`, for a message. */
  locationOf: (file: string, offset: number) => string;
}

/** What is known only when every deliverable has been resolved. */
export interface SetFacts {
  /** The files of every deliverable. */
  sources: ReadonlySet<Source>;
  books: ResolvedBook[];
  ruleIds: string[];
  /** Whether a rule has run, and found nothing for this suppression to hide. */
  isIdle: (suppression: Suppression, rule: string) => boolean;
  orphans: FileEntry[];
  /** The problems that a run without paths met while it discovered the books and their builds. */
  problems: DiscoveryProblem[];
  /** The HTML deliverables that have redirects or promised URLs. */
  sites: () => Inbound[];
  /** Empty without `--since`. */
  vanished: (VanishedPages | VanishedDeliverable)[];
  /** Empty but for `verify`. */
  outputs: VerifiedOutput[];
  /** Empty without `--external`. */
  external: WebLinkStatus[];
}

export interface WebLinkStatus {
  edge: Edge;
  url: string;
  deliverables: string[];
  state: "sound" | "broken" | "unverified";
  reason: string;
}

/** `S` is what is kept of each topic for the check of the book. */
export interface Checks<S = unknown> {
  /** Checks one topic in one context, or one batch of a map. */
  checkTopic?(topic: ResolvedTopic, context: RuleContext): Iterable<Diagnostic>;
  /** Picks what `checkBook` needs of a topic. The result stays in memory, so it should be small. */
  summarize?(topic: ResolvedTopic): S[];
  /** Checks a book, from its expanded map and from the summaries of its topics. */
  checkBook?(book: ResolvedBook, context: RuleContext, summaries: S[]): Iterable<Diagnostic>;
}

export interface Rule<S = unknown> extends Checks<S> {
  id: string;
  severity: SeveritySetting;
  /** For the manual: the severity of each finding comes only from its harm, or from its Schematron role. */
  severityBy?: "harm" | "role";
  /** Only `verify` runs it. */
  isAboutOutput?: true;
  /** One line: when it applies. */
  summary: string;
  /** Why it matters, and its limits. */
  explanation: string;
  remedy: string;
  /** The kinds of fault that the rule distinguishes, for the manual. */
  kinds?: { name: string; text: string }[];
  /** Like `checkTopic`, but called only if a link of the topic has a fault. Most topics have none. */
  checkFaults?(topic: ResolvedTopic, context: RuleContext): Iterable<Diagnostic>;
  checkSet?(facts: SetFacts, context: RuleContext): Iterable<Diagnostic>;
}

type FaultOf<K extends Fault["kind"]> = Fault & { kind: K };

export function faultsOf<K extends Fault["kind"]>(
  { faulty }: Pick<Resolution, "faulty">,
  kind: K,
): [Edge, FaultOf<K>][] {
  const found: [Edge, FaultOf<K>][] = [];
  for (const edge of faulty)
    for (const fault of edge.faults ?? []) if (fault.kind === kind) found.push([edge, fault as FaultOf<K>]);
  return found;
}

/** Whether the link got to its target through a key, and not through the href beside it. */
export function usesKey({ definitions, link, faults }: Edge): boolean {
  return definitions !== undefined || (link.href === undefined && faults !== undefined);
}

/** The link as the writer wrote it. */
export function valueOf(edge: Edge): string {
  return (usesKey(edge) ? edge.link.key : undefined) ?? edge.link.href ?? edge.link.key ?? "";
}

/** A diagnostic at the link's own attribute. */
export function atLink(edge: Edge, message: Message): Diagnostic {
  const { source, node, link, useSite, destination } = edge;
  const byKey = usesKey(edge) && link.key !== undefined;
  const dependsOnHost = byKey || link.href?.startsWith("#.");
  return {
    source,
    offset: node.offset,
    attributes: [(byKey ? link.origin.keyAttribute : link.origin.attribute) ?? "conaction"],
    subject: valueOf(edge),
    target: destination?.wanted ?? valueOf(edge),
    scope: byKey ? useSite.context.scope : undefined,
    host: dependsOnHost ? hostOf(edge) : undefined,
    edge,
    message,
  };
}

/** A diagnostic at one of the element's properties, or at the link if the property is not written there. */
export function atProperty(edge: Edge, property: Property, message: Message): Diagnostic {
  const diagnostic = atLink(edge, message);
  return { ...diagnostic, attributes: [property, ...(diagnostic.attributes ?? [])] };
}

/** An element, and where it is published if that is known. */
export type UsedNode = Located & Pick<Diagnostic, "useSite">;

/** A diagnostic on an element, at the first of `attributes` that it has. */
export function atNode(
  { source, node, useSite }: UsedNode,
  attributes: string[],
  subject: string,
  message: Message,
): Diagnostic {
  return { source, offset: node.offset, attributes, subject, useSite, message };
}

/** The topic that pulled or received the link, if that is not the file in which the link is written. */
export function hostOf({ useSite, source }: Edge): Source | undefined {
  return useSite.host === source ? undefined : useSite.host;
}

/** What becomes of a reference that leads nowhere: a reader's link is dead, and anything else leaves a hole. */
export function damageOfBreaking({ useSite, link, node, entry }: Edge): Damage | undefined {
  if (useSite.use === "stored" || useSite.use === "structure") return undefined;
  if (link.origin.kind === "mention" && link.key === undefined) return undefined;
  const isFollowed =
    link.origin.kind === "link" && (!entry || entry.inReltable || node.shape.part !== "topicref");
  return { all: isFollowed ? "dead-link" : "loses" };
}

/** A diagnostic at a link that leads nowhere. */
export function atBrokenLink(edge: Edge, message: Message): Diagnostic {
  return { ...atLink(edge, message), damage: damageOfBreaking(edge) };
}
