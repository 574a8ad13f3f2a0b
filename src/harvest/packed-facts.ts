import type { FactNode, Facts, Link, LinkOrigin, Overview, Shape } from "./facts.js";

/**
 * Facts as they are sent between processes and stored in the cache: these tables as JSON, a zero byte, and then the nodes as
 * variable-length numbers. A large set has a hundred thousand links, which as JSON objects would cost more to read
 * than to check. Per node: shape, offset, length, parent, id, link count; for a reusable one: container, position, run;
 * then per link: origin, href, key.
 */
interface PackedTables {
  overview: Overview;
  shapes: Shape[];
  origins: LinkOrigin[];
  strings: string[];
}

interface NewNode {
  shape: Shape;
  offset: number;
  endOffset?: number;
  /** The number that `add` returned for the nearest node above it, or -1. */
  parent: number;
  id: string | undefined;
  /** Only for an element that reuses or can be reused. */
  among: Pick<FactNode, "container" | "position" | "run"> | undefined;
  links: readonly Omit<Link, "index">[];
}

/** Numbers values from 1, leaving 0 for none. */
class Numbering<T> {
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
  private readonly shapes = new Numbering<Shape>();
  private readonly origins = new Numbering<LinkOrigin>();
  private readonly strings = new Numbering<string>();
  private readonly bytes: number[] = [0];
  private count = 0;

  /** Nodes come in document order. */
  add({ shape, offset, endOffset = offset, parent, id, among, links }: NewNode): number {
    this.write(this.shapes.numberOf(shape));
    this.write(offset);
    this.write(endOffset - offset);
    this.write(this.count - parent);
    this.write(this.strings.numberOf(id));
    this.write(links.length * 2 + (among ? 1 : 0));
    if (among) for (const number of [among.container, among.position, among.run]) this.write(number);
    for (const { origin, href, key } of links) {
      this.write(this.origins.numberOf(origin));
      this.write(this.strings.numberOf(href));
      this.write(this.strings.numberOf(key));
    }
    return this.count++;
  }

  pack(overview: Overview): Buffer {
    const tables: PackedTables = {
      overview,
      shapes: this.shapes.values(),
      origins: this.origins.values(),
      strings: this.strings.values(),
    };
    return Buffer.concat([Buffer.from(JSON.stringify(tables)), Buffer.from(this.bytes)]);
  }

  /** Seven bits a byte, the lowest first. */
  private write(number: number): void {
    let rest = Math.max(0, number);
    for (; rest > 127; rest >>>= 7) this.bytes.push((rest & 127) | 128);
    this.bytes.push(rest);
  }
}

const NO_LINKS: readonly Link[] = [];

class NodeReader {
  linkCount = 0;
  readonly nodes: FactNode[] = [];
  readonly reusable: FactNode[] = [];

  constructor(
    private readonly bytes: Buffer,
    private at: number,
    private readonly tables: PackedTables,
  ) {
    while (this.at < bytes.length) this.readNode();
    for (let index = this.nodes.length - 1; index > 0; index--) {
      const { parent, end } = this.nodes[index] as FactNode;
      if (parent && parent.end < end) parent.end = end;
    }
  }

  private number(): number {
    let byte = this.bytes[this.at++] ?? 0;
    let number = byte & 127;
    for (let shift = 7; byte > 127; shift += 7) {
      byte = this.bytes[this.at++] ?? 0;
      number |= (byte & 127) << shift;
    }
    return number;
  }

  private string(): string | undefined {
    const number = this.number();
    return number === 0 ? undefined : this.tables.strings[number - 1];
  }

  private readLink(): Link {
    return {
      index: this.linkCount++,
      origin: this.tables.origins[this.number() - 1] as LinkOrigin,
      href: this.string(),
      key: this.string(),
    };
  }

  private readLinks(count: number): readonly Link[] {
    if (count === 0) return NO_LINKS;
    const links = [this.readLink()];
    while (links.length < count) links.push(this.readLink());
    return links;
  }

  private readNode(): void {
    const index = this.nodes.length;
    const shape = this.tables.shapes[this.number() - 1] as Shape;
    const offset = this.number();
    const endOffset = offset + this.number();
    const parentIndex = index - this.number();
    const parent = parentIndex < 0 ? undefined : this.nodes[parentIndex];
    const part = parent?.shape.part;
    const owner = part === "topic" || part === "map" ? parent : parent?.owner;
    const id = this.string();
    const counts = this.number();
    const container = counts & 1 ? this.number() : 0;
    const position = counts & 1 ? this.number() : 0;
    const run = counts & 1 ? this.number() : 0;
    const links = this.readLinks(counts >> 1);
    const node = {
      shape,
      index,
      end: index + 1,
      offset,
      endOffset,
      parent,
      owner,
      id,
      links,
      container,
      position,
      run,
    };
    this.nodes.push(node);
    if (counts & 1) this.reusable.push(node);
  }
}

type Uniform<T> = { [K in keyof Required<T>]: T[K] };

/** JSON leaves out what is absent. Objects that all have the same fields are read much faster, and these are read for every link. */
function uniformShape(shape: Shape): Uniform<Shape> {
  const { name, part, properties, inheritedFrom, conditions, mergedConditions, conditionSet } = shape;
  const { hiddenIn, labelPart, label, lacks, details, hasContent, parentClass } = shape;
  return {
    name,
    class: shape.class,
    part,
    properties,
    inheritedFrom,
    conditions,
    mergedConditions,
    conditionSet,
    hiddenIn,
    labelPart,
    label,
    lacks,
    details,
    hasContent,
    parentClass,
  };
}

function uniformOrigin(origin: LinkOrigin): Uniform<LinkOrigin> {
  const { kind, attribute, keyAttribute, format, scope, ownText, typed, fromCsv, base } = origin;
  return { kind, attribute, keyAttribute, format, scope, ownText, typed, fromCsv, base };
}

export function unpackFacts(packed: Buffer): Facts {
  const split = packed.indexOf(0);
  const tables = JSON.parse(packed.toString("utf8", 0, split)) as PackedTables;
  tables.shapes = tables.shapes.map(uniformShape);
  tables.origins = tables.origins.map(uniformOrigin);
  const { nodes, reusable, linkCount } = new NodeReader(packed, split + 1, tables);
  const hasConditions = tables.shapes.some((shape) => shape.conditions ?? shape.mergedConditions);
  const hasPushes = tables.shapes.some((shape) => shape.properties.conaction);
  return Object.assign(tables.overview, { nodes, reusable, linkCount, hasConditions, hasPushes });
}
