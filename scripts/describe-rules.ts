// Writes what follows from the list of rules: their page, and their ids in the schema. Every build runs it.
import fs from "node:fs";
import { format, resolveConfig } from "prettier";
import { renderMessagesPage, renderRulesPage } from "../src/report/rule-help.js";
import { RULES } from "../src/rules/index.js";
import { HAZARDS } from "../src/rules/output/toolkit-hazard.js";

const SCHEMA = "config/schema.json";

function writeIfChanged(file: string, text: string): void {
  if (fs.readFileSync(file, "utf8") !== text) fs.writeFileSync(file, text);
}

const ids = RULES.map(({ id }) => `${JSON.stringify(id)}: { "$ref": "#/definitions/severity" }`);
const schema = fs
  .readFileSync(SCHEMA, "utf8")
  .replace(/("[\w-]+": \{ "\$ref": "#\/definitions\/severity" \},?\s*)+/, ids.join(",\n"))
  .replace(/(?<="hazard": \{\s*"enum": )\[[^\]]*\]/, JSON.stringify(HAZARDS.map(({ name }) => name)));
writeIfChanged(SCHEMA, await format(schema, { ...(await resolveConfig(SCHEMA)), filepath: SCHEMA }));
writeIfChanged("docs/rules.md", renderRulesPage());
writeIfChanged("docs/toolkit-messages.md", renderMessagesPage());
