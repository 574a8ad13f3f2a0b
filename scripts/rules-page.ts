import fs from "node:fs";
import { renderRulesPage } from "../src/report/rule-help.js";

fs.writeFileSync("docs/rules.md", renderRulesPage());
