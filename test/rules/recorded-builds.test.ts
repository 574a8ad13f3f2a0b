// Holds the gate to what DITA-OT 4.4 made of generated books, without needing a DITA-OT. docs/publication.md has the method.
import { test } from "node:test";
import { assertAgreement, readOutcomes, RECORD, TRANSTYPES } from "../system/toolkit/oracle/outcomes.ts";

for (const transtype of TRANSTYPES)
  test(`${transtype}: recorded harm is flagged, and no whole book fails`, (context) =>
    assertAgreement(
      readOutcomes(RECORD).filter((each) => each.transtype === transtype),
      "4.4",
      (line) => context.diagnostic(line),
    ));
