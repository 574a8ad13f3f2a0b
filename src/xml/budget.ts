import { ContentError } from "../support/errors.js";

const MAX_ENTITY_DEPTH = 64;
/** Charged for each reference, so that entities which expand to nothing run out too. */
const REFERENCE_COST = 16;

export class LimitError extends ContentError {}

/** Counts what entities expand to, which stops entity bombs before libxml2 sees them. */
export class ExpansionBudget {
  private spent = 0;
  private readonly open: string[] = [];

  constructor(private readonly limit: number) {}

  spend(characters: number): void {
    this.spent += characters + REFERENCE_COST;
    if (this.spent > this.limit) {
      throw new LimitError(
        `Its entities expand past the limit of ${this.limit} characters (limits.entityCharacters)`,
      );
    }
  }

  within<T>(reference: string, expand: () => T): T {
    if (this.open.includes(reference)) throw new LimitError(`The entity ${reference} refers to itself`);
    if (this.open.length >= MAX_ENTITY_DEPTH) {
      throw new LimitError(`Its entities nest deeper than the limit of ${MAX_ENTITY_DEPTH}`);
    }
    this.open.push(reference);
    try {
      return expand();
    } finally {
      this.open.pop();
    }
  }
}
