import { type Ledger, Question, type Recorded } from "./ledger.js";

type Sameness<V> = (a: V, b: V) => boolean;

/** A result that is worked out again only when something it read has changed. If it comes out the same, so do its readers. */
export class Cell<V> {
  private known: Recorded<V> | undefined;
  private readonly question = new Question(() => this.current());

  constructor(
    private readonly ledger: Ledger,
    private readonly work: () => V,
    private readonly isSame: Sameness<V> = Object.is,
  ) {}

  get(): V {
    this.ledger.note(this.question);
    return this.ledger.answerTo(this.question) as V;
  }

  private current(): V {
    const { known } = this;
    if (known && this.ledger.holds(known.reading)) return known.value;
    const { value, reading } = this.ledger.record(this.work);
    this.known = { value: known && this.isSame(known.value, value) ? known.value : value, reading };
    return this.known.value;
  }
}

/** Gives `work` a cell for each owner and key. The cells go with their owner. */
export function remembered<O extends { readonly ledger: Ledger }, V, K = void>(
  work: (owner: O, key: K) => V,
  isSame?: Sameness<V>,
): (owner: O, key: K) => V {
  const all = new WeakMap<O, Map<K, Cell<V>>>();
  const add = (owner: O, key: K): Cell<V> => {
    const cell = new Cell(owner.ledger, () => work(owner, key), isSame);
    all.set(owner, (all.get(owner) ?? new Map<K, Cell<V>>()).set(key, cell));
    return cell;
  };
  return (owner, key) => (all.get(owner)?.get(key) ?? add(owner, key)).get();
}

export function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

const tokens = new WeakMap<object, number>();
let lastToken = 0;

/** A number that stands for the identity of an object in an answer. */
export function tokenOf(thing: object | undefined): number {
  if (!thing) return 0;
  if (!tokens.has(thing)) tokens.set(thing, ++lastToken);
  return tokens.get(thing) ?? 0;
}
