// Bundles our own modules, because loading sixty files one by one is a fifth of a small run. Packages stay
// outside. A bundle imports them all at its start, so those that few runs need go through lazyRequire.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { build } from "esbuild";
import { load } from "js-yaml";
import { renderRuleSection } from "../src/report/rule-help.js";
import { RULES } from "../src/rules/index.js";

fs.rmSync("dist", { recursive: true, force: true });
const common = { bundle: true, format: "esm", outdir: "dist", logLevel: "warning" } as const;
const node = { ...common, platform: "node", target: "node20", packages: "external" } as const;
await build({
  ...node,
  entryPoints: {
    cli: "src/cli.ts",
    index: "src/index.ts",
    "dita-ot": "src/cli/plugin/dita-ot.ts",
    lsp: "src/editor/server.ts",
  },
});
// Split, so that unified is imported only with the part that reads Markdown and HTML.
await build({
  ...node,
  entryPoints: { worker: "src/harvest/pool/worker.ts" },
  splitting: true,
  chunkNames: "worker-[hash]",
});
await build({ ...common, target: "es2022", entryPoints: { page: "src/report/findings/page/script.ts" } });

// As JSON, the defaults need no YAML parser at start-up.
fs.writeFileSync("dist/default.json", JSON.stringify(load(fs.readFileSync("config/default.yaml", "utf8"))));

const hash = createHash("sha256");
for (const folder of ["dist", "config"]) {
  for (const name of fs.readdirSync(folder).sort()) hash.update(fs.readFileSync(`${folder}/${name}`));
}
fs.writeFileSync("dist/build-id", hash.digest("hex"));

// An editor links each diagnostic to one of these.
fs.mkdirSync("dist/rules");
for (const rule of RULES) fs.writeFileSync(`dist/rules/${rule.id}.md`, renderRuleSection(rule));
