import { cascadeConditions } from "../../harvest/dita/conditions.js";
import type { Conditions, FactNode, Link, Shape } from "../../harvest/facts.js";
import { isSubjectScheme } from "../filters/subject-scheme.js";
import { conditionSetOf, conditionsUnder, type Exclusion, type Filter } from "../model/conditions.js";
import type { ReferenceChain } from "../model/reference-chain.js";
import { isReuse, type Located } from "../model/source.js";
import type { Chunking, Context, KeyScope, MapEntry } from "../model/use-site.js";

/** All that passes from a map element to those below it, within a map and from map to map. */
export interface Frame {
  context: Context;
  conditions: Conditions | undefined;
  cascade: string | undefined;
  processingRole: string | undefined;
  /** Properties from beyond this file, for elements that get none inside it. */
  fallbacks: Shape["properties"] | undefined;
  /** How many map references lie above. */
  mapDepth: number;
  /** How many elements lie above, in all maps together. */
  nesting: number;
  chain: ReferenceChain | undefined;
  /** The conref of another map that brings this element. */
  pulledBy: Located | undefined;
  parent: MapEntry | undefined;
  inReltable: boolean;
  /** The nearest element at or above whose `chunk` makes one page of its branch. */
  combinedBy: Chunking | undefined;
  /** A map that is reached only through a key adds none. */
  definesKeys: boolean;
  prefix: string;
  suffix: string;
  scopePrefix: string;
  scopeSuffix: string;
}

export function rootFrame(context: Context): Frame {
  return {
    context,
    conditions: undefined,
    cascade: undefined,
    processingRole: undefined,
    fallbacks: undefined,
    mapDepth: 0,
    nesting: 0,
    chain: undefined,
    pulledBy: undefined,
    parent: undefined,
    inReltable: false,
    combinedBy: undefined,
    definesKeys: true,
    prefix: "",
    suffix: "",
    scopePrefix: "",
    scopeSuffix: "",
  };
}

export function isResourceOnly({ processingRole }: Frame): boolean {
  return processingRole === "resource-only";
}

/** A map element after its conref is resolved. */
export interface MapElement extends Located {
  properties: Shape["properties"];
  conditions: Conditions | undefined;
  links: (Located & { link: Link })[];
  /** The element whose children it has. */
  body: Located;
}

const isNotReuse = ({ origin }: Link): boolean => !isReuse(origin.kind);

export function elementAt(at: Located): MapElement {
  const { source, node } = at;
  const links = node.links.filter(isNotReuse).map((link) => ({ source, node, link }));
  return {
    source,
    node,
    properties: node.shape.properties,
    conditions: node.shape.conditions,
    links,
    body: at,
  };
}

/** What the referencing element writes comes first, then what the referenced one writes, then what either inherits. */
export function mergeElements(referencing: MapElement, referenced: MapElement): MapElement {
  const written = ({ properties, node }: MapElement): Shape["properties"] =>
    Object.fromEntries(
      Object.entries(properties).filter(([name]) => !(name in (node.shape.inheritedFrom ?? {}))),
    );
  const isOverridden = ({ link }: { link: Link }): boolean =>
    referencing.links.some((own) => own.link.origin.keyAttribute === link.origin.keyAttribute);
  return {
    ...referencing,
    properties: {
      ...referenced.properties,
      ...referencing.properties,
      ...written(referenced),
      ...written(referencing),
    },
    conditions:
      referencing.conditions || referenced.conditions
        ? { ...referenced.conditions, ...referencing.conditions }
        : undefined,
    links: [...referencing.links, ...referenced.links.filter((link) => !isOverridden(link))],
    body: referenced.body,
  };
}

/** The href or key that makes a topicref refer to something. */
export function referenceOf<T extends { link: Link }>(node: FactNode, links: T[]): T | undefined {
  if (node.shape.part !== "topicref") return undefined;
  return links.find(({ link }) => isReference(link));
}

export function isReference(link: Link): boolean {
  return isNotReuse(link) && (link.origin.attribute === "href" || link.origin.keyAttribute === "keyref");
}

/** How a map element was reached, if through a map reference. */
export interface Referrer {
  /** The scope that the reference made. The map's own scope names join it. */
  scope: KeyScope | undefined;
}

/** One element on its way through the steps of expansion. */
export interface Visit {
  element: MapElement;
  frame: Frame;
  referrer: Referrer | undefined;
}

/** By the specification, a cell of a relationship table has the conditions of its column too. */
function conditionsOf({ node, conditions }: MapElement, filter: Filter): Conditions | undefined {
  return node.shape.mergedConditions ? conditionsUnder(filter, node.shape) : conditions;
}

/** What an element passes on to those below it. */
export function frameBelow({ element, frame: outer, referrer }: Visit, context: Context): Frame {
  const { source, node, properties } = element;
  const cascade = properties.cascade ?? outer.cascade;
  // What cascades from a map reference overrides the top of the map it names. A scheme is never published.
  const imposedRole = referrer && !isSubjectScheme(source) ? outer.processingRole : undefined;
  return {
    ...outer,
    context,
    conditions: context.filter.merges
      ? cascadeConditions(outer.conditions, conditionsOf(element, context.filter), cascade)
      : undefined,
    cascade,
    processingRole: imposedRole ?? properties["processing-role"] ?? outer.processingRole,
    nesting: outer.nesting + 1,
    inReltable: outer.inReltable || node.shape.part === "reltable",
  };
}

export function exclusionIn(frame: Frame, element: MapElement): Exclusion | undefined {
  const { filter } = frame.context;
  const own = conditionsOf(element, filter);
  if (!own || !filter.isActive) return undefined;
  const { facts } = element.source;
  const { shape } = element.node;
  if (!filter.merges)
    return own === shape.conditions
      ? filter.exclusionOf(shape, facts)
      : filter.exclusionBy(conditionSetOf({ conditions: own }, facts));
  // Cascaded values add to an element's own. By themselves they were tested where they are written, under that branch's filter.
  const merged = cascadeConditions(frame.conditions, own, element.properties.cascade ?? frame.cascade) ?? own;
  const conditions = Object.fromEntries(Object.entries(merged).filter(([name]) => Object.hasOwn(own, name)));
  return filter.exclusionBy(conditionSetOf({ conditions }, facts));
}
