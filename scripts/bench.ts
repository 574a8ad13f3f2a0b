// Times whole ditagate processes beside the floor. docs/performance.md has the method.
// usage: npm run bench -- [ROOT_MAP] [--catalog FILE] [--rounds N] [--seed N] [--only set,generated,shapes,inputs,editor,since,scale] [--no-per-file] [--edit FOLDER] [--since COMMIT]
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import ts from "typescript";
import { runCheck } from "../src/run/check/run-check.js";
import { planOf } from "../src/run/options/plan.js";
import { PACKAGE_ROOT } from "../src/support/paths.js";
import { benchEditor } from "./bench-editor.js";
import { generateScopes, generateSet, generateTiny, PRODUCTS, writeSet } from "./generate-set.js";
import { measure, type Measurement, type Run } from "./measure.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    catalog: { type: "string" },
    rounds: { type: "string", default: "5" },
    seed: { type: "string", default: "1" },
    only: { type: "string", default: "set,generated,shapes,inputs,editor,since,scale" },
    edit: { type: "string" },
    since: { type: "string", default: "HEAD~1" },
    "no-per-file": { type: "boolean" },
  },
});
const [rounds, seed] = [Number(values.rounds), Number(values.seed)];
const catalog = values.catalog && path.resolve(values.catalog);
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "ditagate-bench-"));
const cache = path.join(scratch, "cache");
const validating = catalog ? ["--catalog", catalog] : [];

/** Compiled here, so that no loader is timed with it. */
function reference(mode: string, folder: string): Run {
  const script = path.join(scratch, "reference.mjs");
  const source = fs.readFileSync(path.join(PACKAGE_ROOT, "scripts/bench-reference.ts"), "utf8");
  fs.writeFileSync(
    script,
    ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 }),
  );
  const library = createRequire(import.meta.url).resolve("libxmljs2");
  return {
    args: [script, mode, folder, library],
    env: { XML_CATALOG_FILES: catalog ? pathToFileURL(catalog).href : "" },
  };
}

function gate(args: string[], cacheFolder: string, prepare: () => void): Run {
  const env = { DITA_HOME: "", XML_CATALOG_FILES: "", PATH: "" };
  return {
    args: [path.join(PACKAGE_ROOT, "dist/cli.js"), "check", "--cache-dir", cacheFolder, ...args],
    env,
    prepare,
  };
}

/** The cache is on, as it is by default, and empty. */
const cold = (...args: string[]): Run =>
  gate(args, cache, () => fs.rmSync(cache, { recursive: true, force: true }));

const portable = (run: Run): Run => ({ ...run, env: { ...run.env, DITAGATE_ENGINE: "libxml2-wasm" } });

function written(name: string, files: Map<string, string>): string {
  writeSet(path.join(scratch, name), files);
  return path.join(scratch, name, "main.ditamap");
}

function row(name: string, { seconds, megabytes }: Measurement, verdict = ""): void {
  console.log(
    `| ${name} | ${seconds.toFixed(2)} s | ${megabytes > 0 ? `${megabytes.toFixed(0)} MB` : ""} | ${verdict} |`,
  );
}

function heading(title: string): void {
  console.log(`\n${title}\n\n| Run | Time | Peak memory | Result |\n| --- | --- | --- | --- |`);
}

function against({ seconds }: Measurement, base: Measurement, what: string): string {
  return `${(seconds / base.seconds).toFixed(2)} × ${what}`;
}

function rulesFile(map: string, count: number): string {
  const deliverables = PRODUCTS.slice(0, count).map((name) => {
    const filter = path.join(scratch, `${name}.ditaval`);
    fs.writeFileSync(
      filter,
      `<val><prop att="product" action="exclude"/><prop att="product" val="${name}" action="include"/></val>`,
    );
    return { name, map, filters: [filter] };
  });
  const file = path.join(path.dirname(map), `bench-${count}.json`);
  fs.writeFileSync(file, JSON.stringify({ deliverables }));
  return file;
}

async function benchSet(title: string, map: string): Promise<void> {
  const folder = path.dirname(map);
  const topics = fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".dita"));
  const warmCache = path.join(scratch, `warm-${title.length}`);
  const [topic = ""] =
    (
      await runCheck(planOf({ paths: [map], cache: false }))
    ).analyses[0]?.books[0]?.resolved.topicUses.keys() ?? [];
  const warm = gate([map, ...validating], warmCache, () =>
    fs.appendFileSync(topic, `<!-- ${performance.now()} -->`),
  );
  await measure({ warm }, 1);
  const results = await measure(
    {
      floor: reference("floor", folder),
      cold: cold(map),
      validated: cold(map, ...validating),
      portable: portable(cold(map, ...validating)),
      warm,
      one: cold("--config", rulesFile(map, 1)),
      ten: cold("--config", rulesFile(map, 10)),
    },
    rounds,
  );
  const { floor } = results;
  heading(`${title}, ${topics.length} topics`);
  row("Floor", floor);
  row("Cold, no catalog", results.cold, against(results.cold, floor, "floor"));
  if (catalog)
    row("Cold, with DTD validation", results.validated, against(results.validated, floor, "floor"));
  row(
    "The same with the portable engine",
    results.portable,
    against(results.portable, results.validated, "native"),
  );
  row(
    `Warm, one topic changed${catalog ? ", with validation" : ""}`,
    results.warm,
    against(results.warm, floor, "floor"),
  );
  row("1 deliverable", results.one);
  row("10 deliverables", results.ten, against(results.ten, results.one, "one"));
  if (!catalog || values["no-per-file"]) return;
  const { plain } = await measure({ plain: reference("per-file-dtd", folder) }, 1);
  row("Plain per-file DTD validation (one run)", plain, against(plain, floor, "floor"));
}

async function benchShapes(): Promise<void> {
  const broken = new Map(
    [...generateSet(5000, seed)].map(([name, text]) => [
      name,
      text.replace(/(<xref (?:href|keyref)="t\d+)/g, "$1x"),
    ]),
  );
  const tinyMap = written("tiny", generateTiny());
  const { bare, tiny, tinyValidated, oneScope, scopes, sound, faulty } = await measure(
    {
      bare: { args: ["-e", "0"] },
      tiny: cold(tinyMap),
      tinyValidated: cold(tinyMap, ...validating),
      oneScope: cold(written("one-scope", generateScopes(1, 5000))),
      scopes: cold(written("scopes", generateScopes(1000, 5000))),
      sound: cold(written("sound", generateSet(5000, seed))),
      faulty: cold(written("broken", broken)),
    },
    rounds,
  );
  const extra = ({ seconds }: Measurement): number => Math.round((seconds - bare.seconds) * 1000);
  heading("Special shapes, cold");
  row("Bare node", bare);
  row("Three files", tiny, `${extra(tiny)} ms over bare node`);
  if (catalog)
    row("Three files, with validation", tinyValidated, `${extra(tinyValidated)} ms over bare node`);
  row("1 key scope, 5,000 keys", oneScope);
  row("1,000 key scopes sharing them", scopes, against(scopes, oneScope, "one scope"));
  row("5,000 sound topics", sound);
  row("The same with 10,000 findings", faulty, against(faulty, sound, "sound"));
}

/** The generated set, with a schema's name in place of each DOCTYPE. */
function withSchemas(name: string, start: (root: string) => string): Run {
  const files = [...generateSet(2000, seed)].map(
    ([file, text]) =>
      [file, text.replace(/<!DOCTYPE (\w+)[^>]*>\s*<\w+/, (_, root: string) => start(root))] as const,
  );
  return cold(written(name, new Map(files)), ...validating);
}

async function benchInputs(): Promise<void> {
  heading("Kinds of input, cold");
  const bodies = {
    prose: `${"Some plain words that make up a sentence of a manual, with *stress* in it. ".repeat(4)}\n\n- One item\n- Another`,
    "small tables and lists": "- One item\n- Another\n\n| a | b |\n| - | - |\n| c | `d` |",
  };
  for (const [kind, body] of Object.entries(bodies)) {
    let text = "# Long\n\n";
    for (let part = 0; text.length < 1e6; part++)
      text += `## Part ${part}\n\nSee [a link](#part-${part}). ${body}\n\n`.replace(". -", ".\n\n-");
    fs.writeFileSync(path.join(scratch, "long.md"), text);
    row(
      `1 MB of Markdown: ${kind}`,
      (await measure({ markdown: cold(path.join(scratch, "long.md")) }, rounds)).markdown,
    );
  }
  if (!catalog) return;
  const { dtd, ...schemas } = await measure(
    {
      dtd: cold(written("dtd", generateSet(2000, seed)), ...validating),
      "RELAX NG": withSchemas(
        "rng",
        (root) => `<?xml-model href="urn:oasis:names:tc:dita:rng:${root}.rng"?><${root}`,
      ),
      XSD: withSchemas(
        "xsd",
        (root) =>
          `<${root} xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="urn:oasis:names:tc:dita:xsd:${root}.xsd"`,
      ),
    },
    rounds,
  );
  row("2,000 topics with DTDs", dtd);
  for (const [language, result] of Object.entries(schemas))
    row(`With ${language}`, result, against(result, dtd, "DTDs"));
}

/** A generated set with an HTML and a PDF deliverable for each product. */
function withDeliverables(): string {
  const deliverables = PRODUCTS.flatMap((product) =>
    ["html5", "pdf"].map((transtype) => ({
      name: `${product}-${transtype}`,
      map: "main.ditamap",
      filters: [`${product}.ditaval`],
      transtype,
    })),
  );
  const files = generateSet(2000, seed, 500).set(".ditagaterc.json", JSON.stringify({ deliverables }));
  return path.dirname(written("generated-with-deliverables", files));
}

async function benchScale(): Promise<void> {
  const runs = {
    small: cold(written("5k", generateSet(5000, seed)), ...validating),
    large: cold(written("50k", generateSet(50_000, seed)), ...validating),
  };
  const { small, large } = await measure(runs, Math.min(rounds, 3));
  heading(`Scale, cold${catalog ? ", with validation" : ""}`);
  row("5,000 topics", small);
  row("50,000 topics", large, against(large, small, "5,000"));
}

/** Without a folder, in a generated set whose last commit changes the root map, the keys and one topic in 200. */
async function benchSince(given: string | undefined): Promise<void> {
  const cwd = given ?? withDeliverables();
  const commit = (): void => {
    for (const args of [
      ["init"],
      ["add", "-A"],
      ["-c", "user.name=b", "-c", "user.email=b@example.org", "commit", "-m", "b"],
    ])
      execFileSync("git", args, { cwd, stdio: "ignore" });
  };
  if (!given) {
    commit();
    const names = fs
      .readdirSync(cwd, { recursive: true, encoding: "utf8" })
      .filter((name) => /\.dita(map)?$/.test(name));
    for (const name of names.filter(
      (each, index) => index % 200 === 0 || ["main.ditamap", "keys.ditamap"].includes(each),
    ))
      fs.appendFileSync(path.join(cwd, name), "<!-- changed -->");
    commit();
  }
  const inFolder = (...args: string[]): Run => {
    const run = cold(...args);
    return { ...run, cwd, env: { ...run.env, PATH: process.env.PATH ?? "" } };
  };
  const runs = {
    plain: inFolder(),
    since: inFolder("--since", values.since),
    told: inFolder("--since", values.since, "--format", "markdown"),
  };
  const { plain, since, told } = await measure(runs, rounds);
  heading(`Cold, in ${path.basename(cwd)}`);
  row("A plain run", plain);
  row(`--since ${values.since}`, since, against(since, plain, "plain"));
  row("The same, with the changed pages", told, against(told, plain, "plain"));
}

try {
  const parts = values.only.split(",");
  console.log(
    `Node ${process.versions.node}, ${os.availableParallelism()} cores (${os.cpus()[0]?.model ?? ""}), median of ${rounds}.`,
  );
  if (positionals[0] && parts.includes("set")) {
    // A copy, because the warm run changes a file.
    const copy = path.join(scratch, "given");
    fs.cpSync(path.dirname(path.resolve(positionals[0])), copy, { recursive: true });
    for (const name of ["", ...fs.readdirSync(copy, { recursive: true, encoding: "utf8" })])
      fs.chmodSync(path.join(copy, name), 0o755);
    await benchSet(path.basename(positionals[0]), path.join(copy, path.basename(positionals[0])));
  }
  if (parts.includes("generated")) await benchSet("Generated", written("generated", generateSet(2000, seed)));
  if (parts.includes("shapes")) await benchShapes();
  if (parts.includes("inputs")) await benchInputs();
  if (parts.includes("editor")) {
    const folder = values.edit ? path.resolve(values.edit) : withDeliverables();
    await benchEditor(folder, reference("floor", folder), rounds);
  }
  if (parts.includes("since")) await benchSince(values.edit && path.resolve(values.edit));
  if (parts.includes("scale")) await benchScale();
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
