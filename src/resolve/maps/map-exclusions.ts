import type { FactNode } from "../../harvest/facts.js";
import { splitAtSlash, tokensOf } from "../../support/words.js";
import type { Workspace } from "../files/workspace.js";
import { bindingOf } from "../keys/key-binding.js";
import type { Exclusion } from "../model/conditions.js";
import { type Located, reuseLinkOf, type Source } from "../model/source.js";
import type { Publication } from "../publication/publication.js";
import { type Frame, isReference } from "./map-frame.js";

/** What the filter took out of the map tree, so that a link to it can name the rule that removed its target. */
export class MapExclusions {
  readonly keys = new Map<string, Exclusion>();
  private readonly branches: { at: Located; frame: Frame; exclusion: Exclusion }[] = [];

  constructor(private readonly workspace: Workspace) {}

  add(at: Located, frame: Frame, exclusion: Exclusion): void {
    this.branches.push({ at, frame, exclusion });
  }

  /** Why an element is removed, at its first removed occurrence. */
  of(node: FactNode | undefined): Exclusion | undefined {
    return this.branches.find(({ at }) => at.node === node)?.exclusion;
  }

  /** Call it when the key spaces are complete: a removed topicref may name its topic by key. */
  applyTo(publication: Publication): void {
    const entered = new Set<Source>();
    // The list grows as removed branches lead to submaps.
    for (const { at, frame, exclusion } of this.branches) {
      const { source } = at;
      for (const node of source.nodes.slice(at.node.index, at.node.end)) {
        const { keys } = node.shape.properties;
        if (keys) for (const key of tokensOf(keys)) if (!this.keys.has(key)) this.keys.set(key, exclusion);
        const target = node.shape.part === "topicref" ? this.targetOf({ source, node }, frame) : undefined;
        if (!target) continue;
        const root = target.kind === "map" ? target.nodes[0] : undefined;
        const processingRole = roleOf({ source, node }, at) ?? frame.processingRole;
        if (root && !entered.has(target) && target !== source) {
          entered.add(target);
          this.add({ source: target, node: root }, { ...frame, processingRole }, exclusion);
        } else if (target.kind === "topic" && processingRole !== "resource-only" && !frame.inReltable) {
          const { context, prefix, suffix } = frame;
          publication.exclude(
            { context, prefix, suffix, source, properties: node.shape.properties },
            target,
            exclusion,
          );
        }
      }
    }
  }

  private targetOf(at: Located, { context }: Frame): Source | undefined {
    const link = at.node.links.find(isReference);
    let reference = link && { source: at.source, node: at.node, link };
    const key = reference?.link.key;
    const definition = key === undefined ? undefined : context.scope?.lookUp(splitAtSlash(key)[0]);
    if (definition) reference = bindingOf(definition).definitions.at(-1)?.reference;
    const reused = reuseLinkOf(at.node);
    reference ??= reused && { ...at, link: reused };
    if (reference?.link.href === undefined) return undefined;
    const destination = this.workspace.destinationOf(reference.source, reference.node, reference.link);
    return destination.scope === "local" ? this.workspace.targetOf(destination) : undefined;
  }
}

/** The processing role from within the removed branch. A relationship table's references are no loss to the book. */
function roleOf({ node }: Located, top: Located): string | undefined {
  let role: string | undefined;
  for (
    let current: typeof node | undefined = node;
    current && current.index >= top.node.index;
    current = current.parent
  ) {
    if (current.shape.part === "reltable") return "resource-only";
    role ??= current.shape.properties["processing-role"];
  }
  return role;
}
