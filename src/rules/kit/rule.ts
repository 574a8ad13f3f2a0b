import type { Settings, SeveritySetting } from "../../config/settings.js";
import type { Property, Suppression } from "../../harvest/facts.js";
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
import type { SourceTexts } from "../../xml/source-texts.js";
import type { Inbound, VanishedDeliverable, VanishedPages } from "../inbound/inbound.js";
import type { Damage, SeverityInputs } from "./harm.js";
import type { Suggestions } from "./suggestions.js";

/** A repair with one certain answer. Path and fragment repairs of one address combine. */
export interface Repair {
  /** The attribute's value now. */
  from: string;
  /** The file that the address should name. */
  file?: string;
  fragment?: string;
  /** The whole new value, for an attribute that is no address. */
  value?: string;
  /** The attribute is not there, and is added. */
  adds?: boolean;
  /** Where `file` was before it moved. The repair then holds only if it has the address's fragment. */
  formerFile?: string;
  /** In place of all that: a line to add to a file of redirects. */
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

/** A finding before it is merged with its repeats and located. */
export interface Diagnostic extends SeverityInputs {
  source: Source | FileEntry;
  offset: number;
  /** Its file is no source, and may be shown all the same. */
  isQuotable?: boolean;
  /** The finding stands on the first of these that the element has. */
  attributes?: string[];
  /** What it is about. With the rule and the file, this identifies it when lines move. */
  subject: string;
  /** Drafts with the same identity are one fault, wherever they stand. By default it is the place and the subject. */
  identity?: string;
  /** An absolute path, a web address or a key. */
  target?: string | undefined;
  /** Set where the fault depends on the key scope. */
  scope?: KeyScope | undefined;
  /** The topic that pulled or received the content, if it is another. */
  host?: Source | undefined;
  /** Where its content ends up, for a draft that stands on no link. */
  useSite?: UseSite | undefined;
  /** For a draft about the whole set. One about a graph belongs to that graph's deliverable. */
  deliverables?: string[];
  hazard?: string;
  /** Of a Schematron schema. */
  pattern?: string;
  /** The link that it stands on, and the exclusion that is to blame. An editor shows what lies behind them. */
  edge?: Edge;
  exclusion?: Exclusion | undefined;
  /** It is reported only while no error is reported about any of these. */
  unlessFailing?: UnreadMap[];
  /** Called once for each finding that is reported, since suggestions cost time. */
  describe: () => Description;
}

export interface RuleContext {
  settings: Settings;
  workspace: Workspace;
  /** For `describe` alone. */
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
  /** What a run without paths found in doubt about the books and their builds. */
  problems: DiscoveryProblem[];
  /** The HTML deliverables that have redirects or promised addresses. */
  sites: () => Inbound[];
  /** Empty without `--since`. */
  vanished: (VanishedPages | VanishedDeliverable)[];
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

/** `S` is what the rule keeps of each topic for its check of the whole book. */
export interface Rule<S = unknown> {
  id: string;
  severity: SeveritySetting;
  /** It has no severity of its own but what its harm gives it. */
  isByHarm?: true;
  /** Each of its findings brings its own. */
  isByRole?: true;
  /** One line: when it applies. */
  summary: string;
  /** Why it matters, and its limits. */
  explanation: string;
  remedy: string;
  /** The kinds that it tells apart, each with a name and some sentences. */
  kinds?: { name: string; text: string }[];
  /** Checks one topic in one context, or one batch of a map. */
  checkTopic?(topic: ResolvedTopic, context: RuleContext): Iterable<Diagnostic>;
  /** Picks what `checkBook` needs of a topic. It stays in memory, so it should be little. */
  summarize?(topic: ResolvedTopic): S[];
  /** Checks a whole book, from its expanded map and from the summaries of its topics. */
  checkBook?(book: ResolvedBook, context: RuleContext, summaries: S[]): Iterable<Diagnostic>;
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

/** Whether the link got to its target through a key, and not through the address beside it. */
export function usesKey({ definitions, link, faults }: Edge): boolean {
  return definitions !== undefined || (link.href === undefined && faults !== undefined);
}

/** The link as the writer wrote it. */
export function valueOf(edge: Edge): string {
  return (usesKey(edge) ? edge.link.key : undefined) ?? edge.link.href ?? edge.link.key ?? "";
}

/** A draft that stands on the link's own attribute. */
export function atLink(edge: Edge, describe: Diagnostic["describe"]): Diagnostic {
  const { source, node, link, useSite, destination } = edge;
  const byKey = usesKey(edge) && link.key !== undefined;
  const dependsOnPlace = byKey || link.href?.startsWith("#.");
  return {
    source,
    offset: node.offset,
    attributes: [(byKey ? link.origin.keyAttribute : link.origin.attribute) ?? "conaction"],
    subject: valueOf(edge),
    target: destination?.wanted ?? valueOf(edge),
    scope: byKey ? useSite.context.scope : undefined,
    host: dependsOnPlace && useSite.host !== source ? useSite.host : undefined,
    edge,
    describe,
  };
}

/** A draft that stands on one of the element's properties, or on the link if the property is not written there. */
export function atProperty(edge: Edge, property: Property, describe: Diagnostic["describe"]): Diagnostic {
  const diagnostic = atLink(edge, describe);
  return { ...diagnostic, attributes: [property, ...(diagnostic.attributes ?? [])] };
}

/** A draft that stands on an element, at the first of `attributes` that it has. */
export function atNode(
  { source, node, useSite }: Located & Pick<Diagnostic, "useSite">,
  attributes: string[],
  subject: string,
  message: string,
): Diagnostic {
  return { source, offset: node.offset, attributes, subject, useSite, describe: () => ({ message }) };
}

/** The topic that pulled or received the link, if it is another than the one that holds it. */
export function hostOf({ useSite, source }: Edge): Source | undefined {
  return useSite.host === source ? undefined : useSite.host;
}

/** What becomes of a reference that leads nowhere: a reader's link is dead, and anything else leaves a hole. */
export function damageOfBreaking({ useSite, link, node, entry }: Edge): Damage | undefined {
  if (
    useSite.use === "stored" ||
    useSite.use === "structure" ||
    (link.origin.kind === "mention" && link.key === undefined)
  )
    return undefined;
  const isFollowed =
    link.origin.kind === "link" && (!entry || entry.inReltable || node.shape.part !== "topicref");
  return { all: isFollowed ? "dead-link" : "loses" };
}

/** A draft on a link that is an error because it leads nowhere. */
export function atBrokenLink(edge: Edge, describe: Diagnostic["describe"]): Diagnostic {
  return { ...atLink(edge, describe), damage: damageOfBreaking(edge) };
}
