// Compares the gate with a real DITA-OT, both ways, on generated books. docs/publication.md has the method.
import { test } from "node:test";
import { assertAgreement, buildAll, TRANSTYPES, writeOutcomes } from "./oracle/outcomes.ts";
import { NEEDS_TOOLKIT, VERSION } from "./toolkit.ts";

const { DITAGATE_BOOKS = "60", DITAGATE_SEED = "1", DITAGATE_KEEP, DITAGATE_RECORD } = process.env;

test("harmed books are flagged, and whole ones do not fail", NEEDS_TOOLKIT, async (context) => {
  const outcomes = await buildAll(Number(DITAGATE_SEED), Number(DITAGATE_BOOKS), DITAGATE_KEEP);
  if (DITAGATE_RECORD) writeOutcomes(DITAGATE_RECORD, outcomes);
  for (const transtype of TRANSTYPES)
    await context.test(transtype, (inner) =>
      assertAgreement(
        outcomes.filter((each) => each.transtype === transtype),
        VERSION,
        (line) => inner.diagnostic(line),
      ),
    );
});
