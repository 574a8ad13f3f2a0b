// Tables, lists of steps and the like can only be checked as they are published, after filtering and reuse.
import type { Role } from "../../harvest/dita/roles.js";
import { type Content, pullerOf } from "../model/content.js";
import { isPull, type Located } from "../model/source.js";
import { flawed, type Structure, type StructurePart } from "../model/structure.js";
import type { ContentReader } from "./content-reader.js";

const ROOTS: (Role | undefined)[] = ["tgroup", "simpletable", "steps", "title", "footnote", "index"];
const LEAVES: (Role | undefined)[] = ["cell", "step", "stepsection", "footnote", "index", undefined];

class StructureBuilder {
  varies = false;
  isFiltered = false;
  /** False where a conref cannot be followed, or a push changes the structure. */
  isKnown = true;

  constructor(private readonly tree: ContentReader) {}

  /** `overrides` are the values of the conrefs that pull it. A finding about it is reported at the last argument. */
  partOf(element: Content, overrides: StructurePart["values"], { source, node }: Located): StructurePart {
    const { role, values } = element.node.shape.details ?? {};
    const children = LEAVES.includes(role) || isPull(element.node) ? [] : this.tree.allChildrenOf(element);
    const parts = children.flatMap((child) => this.partsFor(child, role === "title", {}, child));
    return { at: { source, node }, role, values: { ...values, ...overrides }, parts };
  }

  /** What one child resolves to: nothing, itself, or what it pulls. Any phrase is a part of a title. */
  private partsFor(
    child: Content,
    isPhrase: boolean,
    overrides: StructurePart["values"],
    at: Located,
  ): StructurePart[] {
    const { node, inclusion, exclusion } = child;
    const { details, conditions, properties } = node.shape;
    this.isKnown &&= inclusion.pushedAt === undefined;
    if (!isPhrase && !details?.role) return [];
    this.isKnown &&= !this.tree.book.pushes.at(node) && !properties.conaction;
    this.varies ||= isPull(node) || conditions !== undefined;
    this.isFiltered ||= exclusion !== undefined;
    if (exclusion || !this.isKnown) return [];
    const pull = isPhrase ? undefined : this.tree.pullOf(child);
    if (!pull) return [this.partOf(child, overrides, at)];
    this.isKnown &&= pull.pulled?.first.shape.details !== undefined && !pull.stoppedBy;
    return this.tree
      .allChildrenOf(child)
      .flatMap((each) =>
        this.partsFor(each, false, pullerOf(each) ? { ...details?.values, ...overrides } : {}, at),
      );
  }
}

/** The structure that starts at an element with details, or else the element alone if it has flaws. */
export function structureOf(element: Content, tree: ContentReader): Structure | undefined {
  const { source, node, useSite } = element;
  const { role, flaws } = node.shape.details ?? {};
  if (ROOTS.includes(role) && !isPull(node)) {
    const builder = new StructureBuilder(tree);
    const root = builder.partOf(element, pullerOf(element)?.node.shape.details?.values ?? {}, element);
    const { varies, isFiltered, isKnown } = builder;
    if (isKnown) return { ...root, useSite, varies, isFiltered };
  }
  return flaws && flawed({ source, node }, useSite);
}
