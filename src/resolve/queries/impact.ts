import type { FactNode, Link } from "../../harvest/facts.js";
import { append, getOrCreate } from "../../support/collections.js";
import { splitAtSlash, tokensOf } from "../../support/words.js";
import type { Graph } from "../book/graph.js";
import { forEachHref } from "../files/closure.js";
import type { Workspace } from "../files/workspace.js";
import { CHECKED, type Edge } from "../model/edge.js";
import { contains, elementsNamed, type Located, type Source } from "../model/source.js";

/** A file by its real path, elements of a file, or a key. */
export type ImpactTarget = { real: string; elements?: Located[] } | { key: string };

interface Dependent extends Located {
  link: Link;
  /** `key`: through a key's definition. `reuse`: it pulls content that depends on the target, or links to content pulled from it. */
  via: "direct" | "key" | "reuse";
  /** Empty for a link that no deliverable publishes. */
  deliverables: Set<string>;
}

/** Finds what would break without a target, one link graph at a time. */
export class Impact {
  readonly dependents = new Map<Link, Dependent>();
  readonly deliverables = new Set<string>();
  isKeyDefined = false;

  constructor(private readonly target: ImpactTarget) {}

  add(name: string | undefined, graph: Graph): void {
    const { edges } = graph;
    const found = new Map<Edge, Dependent["via"]>();
    for (const edge of edges) {
      const via =
        edge.outcome === "unusedContent" || this.isInside(edge) ? undefined : this.dependence(edge, graph);
      if (via) found.set(edge, via);
    }
    const pulls = pulledSpans(edges);
    const own = "real" in this.target ? (this.target.elements ?? []) : [];
    const addPullersOf = (inner: Located): void => {
      for (const { edge, span } of pulls.get(inner.source) ?? [])
        if (contains(span, inner) && !found.has(edge) && !this.isInside(edge)) found.set(edge, "reuse");
    };
    own.forEach(addPullersOf);
    for (const edge of found.keys()) addPullersOf(edge);

    for (const [edge, via] of found) {
      const dependent = this.dependentAt(edge, edge.link, via);
      if (name !== undefined) dependent.deliverables.add(name);
    }
    const { target } = this;
    const isPart =
      "real" in target &&
      !target.elements &&
      [...graph.sources.keys()].some(({ real }) => real === target.real);
    if (name !== undefined && (found.size > 0 || isPart)) this.deliverables.add(name);
    if ("key" in target) {
      this.isKeyDefined ||=
        !!graph.rootScope?.lookUp(target.key) ||
        graph.entries.some(({ properties }) => tokensOf(properties.keys).includes(target.key));
    }
  }

  /** Adds links that no graph resolved, such as those in filtered or unused content. */
  addUnpublished(workspace: Workspace): void {
    const { target } = this;
    const keys = new Set(
      "key" in target
        ? [target.key]
        : [...this.dependents.values()].flatMap(({ node }) => tokensOf(node.shape.properties.keys)),
    );
    for (const source of workspace.allSources()) {
      const add = (node: FactNode, link: Link, via: Dependent["via"]): void => {
        if (!this.isInside({ source, node })) this.dependentAt({ source, node }, link, via);
      };
      forEachHref(workspace, source, ({ entry, uri, scope }, node, link) => {
        if (!("real" in target) || entry?.real !== target.real || scope === "external") return;
        const named =
          target.elements?.[0] && uri.fragment
            ? elementsNamed(target.elements[0].source, uri.fragment.replace(/^\.\//, ""))
            : [];
        if (!target.elements || named.some((element) => this.isInside(element))) add(node, link, "direct");
      });
      for (const node of source.nodes) {
        for (const link of node.links) {
          const isUnchecked = link.key !== undefined && source.outcomes[link.index] !== CHECKED;
          if (isUnchecked && keys.has(splitAtSlash(link.key ?? "")[0]))
            add(node, link, "key" in target ? "direct" : "key");
        }
      }
    }
  }

  private dependentAt({ source, node }: Located, link: Link, via: Dependent["via"]): Dependent {
    return getOrCreate(this.dependents, link, () => ({ source, node, link, via, deliverables: new Set() }));
  }

  /** A link inside the target would be removed with it, and so cannot break. */
  private isInside(located: Located): boolean {
    const { target } = this;
    if (!("real" in target) || located.source.real !== target.real) return false;
    return (
      !target.elements ||
      target.elements.some((element) => contains({ ...element, source: located.source }, located))
    );
  }

  private dependence(edge: Edge, graph: Graph): Dependent["via"] | undefined {
    const { target } = this;
    const { definitions = [], destination, element, link } = edge;
    if ("key" in target) {
      const qualified = graph.rootScope?.lookUp(target.key);
      const references = [link.key, ...definitions.map(({ reference }) => reference?.link.key)];
      const step = references.findIndex((reference, index) => {
        if (reference === undefined) return false;
        const [name] = splitAtSlash(reference);
        const definition = definitions[index];
        const isOwnName =
          name.endsWith(`.${target.key}`) && tokensOf(definition?.properties.keys).includes(target.key);
        return (
          name === target.key ||
          isOwnName ||
          (qualified !== undefined && definition === qualified && target.key.endsWith(`.${name}`))
        );
      });
      return step < 0 ? undefined : step === 0 ? "direct" : "key";
    }
    const namesFile =
      (destination?.entry?.real ?? edge.target?.real) === target.real && destination?.scope !== "external";
    const hitsElement = element !== undefined && this.isInside(element);
    if (namesFile && (!target.elements || hitsElement)) return edge.definitions ? "key" : "direct";
    if (hitsElement) return "reuse";
    return definitions.some((definition) => this.isInside(definition)) ? "key" : undefined;
  }
}

/** What each conref pulls, by the file it pulls from. */
function pulledSpans(edges: Edge[]): Map<Source, { edge: Edge; span: Located }[]> {
  const spans = new Map<Source, { edge: Edge; span: Located }[]>();
  edges.forEach((edge, index) => {
    const { element, link, node } = edge;
    if (link.origin.kind !== "reuse" || !element || node.shape.properties.conaction) return;
    const next = edges[index + 1];
    const end =
      (next?.node === node && next.link.origin.kind === "range-end" ? next.element : undefined) ?? element;
    const span = { source: element.source, node: { ...element.node, end: end.node.end } };
    append(spans, element.source, { edge, span });
  });
  return spans;
}
