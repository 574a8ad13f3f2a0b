import { sameItems } from "./cell.js";
import type { Ledger, Recorded } from "./ledger.js";

/** A result of work that waits. It stands while what it was given and all that it read do. */
export class AsyncCell<V> {
  private known: (Recorded<V> & { given: readonly unknown[] }) | undefined;

  constructor(private readonly ledger: Ledger) {}

  async get(given: readonly unknown[], work: () => Promise<V>): Promise<V> {
    const { known, ledger } = this;
    if (known && sameItems(known.given, given) && ledger.holds(known.reading)) return known.value;
    this.forget();
    this.known = { ...(await ledger.recordAsync(work)), given };
    return this.known.value;
  }

  forget(): void {
    this.known = undefined;
  }
}
