import type { FactNode, Facts, Link, LinkOrigin, Overview, Shape } from "./facts.js";

/**
 * Facts as they cross between processes and lie in the cache: tables of what repeats, and one list of numbers.
 * A large set has a hundred thousand links, and objects in JSON would cost more to read than the check itself.
 */
interface PackedFacts {
  overview: Overview;
  shapes: Shape[];
  origins: LinkOrigin[];
  strings: string[];
  /** Per node: shape, offset, parent, id, container, position, run, link count; then per link: origin, href, key. */
  numbers: number[];
}

export interface NewNode {
  shape: Shape;
  offset: number;
  /** The number that `add` returned for the nearest node above it, or -1. */
  parent: number;
  id: string | undefined;
  container: number;
  position: number;
  run: number;
  links: readonly Omit<Link, "index">[];
}

/** Numbers values from 1, leaving 0 for none. */
class Table<T> {
  private readonly numbers = new Map<T, number>();

  numberOf(value: T | undefined): number {
    if (value === undefined) return 0;
    let number = this.numbers.get(value);
    if (number === undefined) this.numbers.set(value, (number = this.numbers.size + 1));
    return number;
  }

  values(): T[] {
    return [...this.numbers.keys()];
  }
}

export class FactsWriter {
  private readonly shapes = new Table<Shape>();
  private readonly origins = new Table<LinkOrigin>();
  private readonly strings = new Table<string>();
  private readonly numbers: number[] = [];
  private count = 0;
  private lastOffset = 0;

  /** Nodes come in document order. Offsets and parents are stored as differences, which are short. */
  add({ shape, offset, parent, id, container, position, run, links }: NewNode): number {
    const { numbers, strings } = this;
    numbers.push(
      this.shapes.numberOf(shape),
      offset - this.lastOffset,
      this.count - parent,
      strings.numberOf(id),
    );
    numbers.push(container, position, run, links.length);
    for (const { origin, href, key } of links) {
      numbers.push(this.origins.numberOf(origin), strings.numberOf(href), strings.numberOf(key));
    }
    this.lastOffset = offset;
    return this.count++;
  }

  pack(overview: Overview): string {
    const { shapes, origins, strings, numbers } = this;
    const tables = { shapes: shapes.values(), origins: origins.values(), strings: strings.values() };
    return JSON.stringify({ overview, ...tables, numbers } satisfies PackedFacts);
  }
}

export function packOverview(overview: Overview): string {
  return new FactsWriter().pack(overview);
}

const NO_LINKS: readonly Link[] = [];

function required<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("packed facts refer to an entry that is not there");
  return value;
}

export function unpackFacts(packed: string): Facts {
  const { overview, shapes, origins, strings, numbers } = JSON.parse(packed) as PackedFacts;
  const nodes: FactNode[] = [];
  let [at, offset, linkCount] = [0, 0, 0];
  const next = (): number => numbers[at++] ?? 0;
  const nextString = (): string | undefined => {
    const number = next();
    return number === 0 ? undefined : strings[number - 1];
  };
  const nextLink = (): Link => ({
    index: linkCount++,
    origin: required(origins[next() - 1]),
    href: nextString(),
    key: nextString(),
  });
  while (at < numbers.length) {
    const index = nodes.length;
    const shape = required(shapes[next() - 1]);
    offset += next();
    const parentIndex = index - next();
    const parent = parentIndex < 0 ? undefined : nodes[parentIndex];
    const owner = parent?.shape.part === "topic" || parent?.shape.part === "map" ? parent : parent?.owner;
    const id = nextString();
    const container = next();
    const position = next();
    const run = next();
    const length = next();
    const links = length === 0 ? NO_LINKS : length === 1 ? [nextLink()] : Array.from({ length }, nextLink);
    nodes.push({ shape, index, end: index + 1, offset, parent, owner, id, links, container, position, run });
  }
  for (let index = nodes.length - 1; index > 0; index--) {
    const { parent, end } = required(nodes[index]);
    if (parent && parent.end < end) parent.end = end;
  }
  return Object.assign(overview, { nodes, linkCount });
}
