import { append } from "../../support/collections.js";

/** Precedence within a scope: the shallower map wins, then the earlier element. */
export interface Rank {
  depth: number;
  order: number;
}

interface KeyDefinition<D> extends Rank {
  entry: D;
}

export type KeyTable<D> = Map<string, KeyDefinition<D>>;

export const precedes = (a: Rank, b: Rank | undefined): boolean =>
  !b || a.depth < b.depth || (a.depth === b.depth && a.order < b.order);

type UnknownKeyReason = "peer" | "unreadable peer" | "unreadable";

/** A key scope holds only its own definitions, of the type `D`. Its key space is never built, but searched on demand. */
export class Scope<D> {
  readonly names: string[] = [];
  readonly definitions: KeyTable<D> = new Map();
  /** A map of this scope could not be read, so a key that is not found may be defined there. */
  isIncomplete = false;
  /** For the scope of a peer map: that book's root scope, if it can be had. */
  peer: { root: Scope<D> | undefined } | undefined;
  /** The keys of maps that many scopes include, with how far this inclusion is from the first. */
  private readonly shared: { table: KeyTable<D>; shift: Rank }[] = [];
  private readonly children = new Map<string, Scope<D>[]>();

  constructor(
    readonly parent: Scope<D> | undefined,
    private readonly rank: Rank,
  ) {}

  addNames(names: string[]): void {
    for (const name of names) {
      if (this.names.includes(name)) continue;
      this.names.push(name);
      if (this.parent) append(this.parent.children, name, this);
    }
  }

  share(table: KeyTable<D>, shift: Rank): void {
    this.shared.push({ table, shift });
  }

  root(): Scope<D> {
    return this.parent?.root() ?? this;
  }

  /** The names that lead to it from the root scope. */
  path(): string[] {
    return this.parent ? [...this.parent.path(), this.names[0] ?? ""] : [];
  }

  /** An ancestor's definition comes before this scope's own. */
  lookUp(key: string): D | undefined {
    if (this.parent) return this.parent.lookUp(key) ?? this.lookDown(key);
    return (
      this.lookDown(key) ??
      this.withoutOwnName(key)
        .map((rest) => this.lookDown(rest))
        .find(Boolean)
    );
  }

  /** Why a key that was not found may be sound: it belongs to a peer book, or to a map that could not be read. */
  reasonUnknown(key: string): UnknownKeyReason | undefined {
    const own = [key, ...(this.parent ? [] : this.withoutOwnName(key))].map((name) => this.reasonBelow(name));
    return this.parent?.reasonUnknown(key) ?? own.find(Boolean);
  }

  /** Each scope at or below this one, with the keys that it defines itself. */
  *tables(): Generator<[Scope<D>, KeyTable<D>]> {
    yield [this, this.definitions];
    for (const { table } of this.shared) yield [this, table];
    for (const child of new Set([...this.children.values()].flat())) yield* child.tables();
  }

  private withoutOwnName(key: string): string[] {
    return this.names.filter((name) => key.startsWith(`${name}.`)).map((name) => key.slice(name.length + 1));
  }

  /** A child scope's keys have the rank of the element that defines that scope. */
  private lookDown(key: string): D | undefined {
    const own = this.definitions.get(key);
    let entry = own?.entry;
    let best: Rank | undefined = own;
    for (const { table, shift } of this.shared) {
      const definition = table.get(key);
      const rank = definition && {
        depth: definition.depth + shift.depth,
        order: definition.order + shift.order,
      };
      if (rank && precedes(rank, best)) [entry, best] = [definition.entry, rank];
    }
    if (this.children.size > 0) {
      for (const [child, rest] of this.childrenNamedIn(key)) {
        const found = precedes(child.rank, best) ? child.lookDown(rest) : undefined;
        if (found) [entry, best] = [found, child.rank];
      }
    }
    return entry ?? this.peer?.root?.lookDown(key);
  }

  private reasonBelow(key: string): UnknownKeyReason | undefined {
    if (this.peer) {
      const book = this.peer.root;
      const inBook = book ? (book.reasonBelow(key) ?? "peer") : "unreadable";
      return inBook === "peer" ? inBook : "unreadable peer";
    }
    const below = this.childrenNamedIn(key).map(([child, rest]) => child.reasonBelow(rest));
    return below.find(Boolean) ?? (this.isIncomplete ? "unreadable" : undefined);
  }

  /** Scope names and keys may both hold periods, so every period is tried. */
  private childrenNamedIn(key: string): [Scope<D>, string][] {
    const found: [Scope<D>, string][] = [];
    for (let dot = key.indexOf("."); dot > 0; dot = key.indexOf(".", dot + 1)) {
      for (const child of this.children.get(key.slice(0, dot)) ?? []) found.push([child, key.slice(dot + 1)]);
    }
    return found;
  }
}
