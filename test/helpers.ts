import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { check } from "../dist/index.js";

export { check };
export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const CLI = path.join(ROOT, "dist/cli.js");
export const SAMPLE_CATALOG = path.join(ROOT, "fixtures/grammar/catalog.xml");

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "ditagate-test-")));
process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));

// Whatever this machine has installed or set must not reach the gate.
for (const name of Object.keys(process.env)) {
  if (
    /^(DITA_HOME|XML_CATALOG_FILES|NO_COLOR|FORCE_COLOR|(npm_config_)?(https?_|all_|no_)?proxy)$/i.test(name)
  )
    Reflect.deleteProperty(process.env, name);
}
process.env.PATH = process.env.PATH.split(path.delimiter)
  .filter((folder) => !fs.existsSync(path.join(folder, "dita")))
  .join(path.delimiter);
process.env.DITAGATE_CACHE_DIR = path.join(scratch, "cache");

/** `⟨rule⟩` in a file expects that finding on that line, and is taken out before the run. */
const MARKER = /⟨([a-z-]+)⟩/g;

export function write(folder, files) {
  for (const [name, content] of files instanceof Map ? files : Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(
      path.join(folder, name),
      typeof content === "string" ? content.replace(MARKER, "") : content,
    );
  }
  return folder;
}

export const makeSet = (files = {}) => write(fs.mkdtempSync(path.join(scratch, "set-")), files);
export const read = (folder, name) => fs.readFileSync(path.join(folder, name), "utf8");

/** Every file below the folder, with its bytes. */
export function snapshot(folder) {
  const names = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(
    names.sort().map((name) => [name, fs.readFileSync(path.join(folder, name), "latin1")]),
  );
}

export function sampleCopy() {
  const folder = makeSet();
  fs.cpSync(path.join(ROOT, "fixtures"), folder, { recursive: true });
  return folder;
}

/** A picture of four pixels by four. */
export const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAQAAAAECAAAAACMmsGiAAAAC0lEQVR4nGNgwAQAABQAAX3+Hu4AAAAASUVORK5CYII=",
  "base64",
);

export const TOPIC_DOCTYPE = '<!DOCTYPE topic PUBLIC "-//OASIS//DTD DITA Topic//EN" "topic.dtd"';
export const topic = (id, body = "", rest = "") =>
  `${TOPIC_DOCTYPE}>\n<topic id="${id}"><title>${id}</title><body>\n${body}\n</body>\n${rest}</topic>\n`;
export const map = (body, attributes = "") =>
  `<!DOCTYPE map PUBLIC "-//OASIS//DTD DITA Map//EN" "map.dtd">\n<map ${attributes}><title>Map</title>\n${body}\n</map>\n`;
export const refs = (...files) => files.map((file) => `<topicref href="${file}"/>`).join("\n");
export const textKey = (key) =>
  `<keydef keys="${key}"><topicmeta><keywords><keyword>text</keyword></keywords></topicmeta></keydef>`;
export const excluding = (attribute, ...values) =>
  `<val>\n${values.map((value) => `<prop att="${attribute}" val="${value}" action="exclude"/>`).join("\n")}\n</val>`;
export const recipe = (id, body, subset = "") =>
  `<!DOCTYPE recipe PUBLIC "-//DITAGATE//DTD Sample Recipe//EN" "recipe.dtd"${subset}>\n<recipe id="${id}"><title>${id}</title><method>\n${body}\n</method></recipe>\n`;

/** Without a transtype these rules give notes, which only the tests about output look at. */
const OUTPUT_RULES = [
  "link-text-missing",
  "format-missing",
  "outside-map-folder",
  "toolkit-hazard",
  "output-clash",
  "table-invalid",
  "image-unusable",
  "value-invalid",
  "index-invalid",
];
export const isOutputNote = ({ rule, severity }) => severity === "info" && OUTPUT_RULES.includes(rule);

export const places = ({ findings }) =>
  findings
    .filter((finding) => !isOutputNote(finding))
    .map(({ file, line, rule }) => `${file}:${line} ${rule}`)
    .sort();

/** Checks the set, and asserts that it has exactly the marked findings. */
export async function expectMarked(files, options = {}) {
  const expected = Object.entries(files).flatMap(([name, content]) =>
    typeof content === "string"
      ? content
          .split("\n")
          .flatMap((line, index) =>
            [...line.matchAll(MARKER)].map(([, rule]) => `${name}:${index + 1} ${rule}`),
          )
      : [],
  );
  const report = await check({ cwd: makeSet(files), paths: ["main.ditamap"], cache: false, ...options });
  assert.deepEqual(
    places(report),
    expected.sort(),
    JSON.stringify(
      { expected, found: report.findings.map((f) => `${f.file}:${f.line} ${f.rule} ${f.message}`) },
      null,
      1,
    ),
  );
  return report;
}

export function scenario(name, files, options = {}, inspect = undefined) {
  test(name, async () => {
    const report = await expectMarked(files, options);
    inspect?.(report);
  });
}

export function cli(cwd, args, env = {}) {
  return spawnSync(process.execPath, [CLI, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    timeout: 120_000,
    maxBuffer: 1e9,
  });
}

/** For a run during which the test must act or serve. */
export function start(cwd, args, env = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (chunk) => (output[name] += chunk));
  const ended = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...output })));
  return { child, output, ended };
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 1200, `never came true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

/** Asserts exit 2 with the cause on standard error, no stack trace and no report. */
export function assertRefused({ status, stdout, stderr }, cause) {
  assert.match(stderr, cause);
  assert.doesNotMatch(stderr, /^\s+at |Internal fault/m);
  assert.deepEqual({ status, stdout }, { status: 2, stdout: "" });
}

export const onPath = (...names) =>
  names
    .flatMap((name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));

/** Test options that skip where a system tool is missing. `.ci/run` sets the variable, so there none is skipped. */
export const needing = (found, what) => ({
  skip: !found && !process.env.DITAGATE_REQUIRE_TOOLS && `needs ${what}; see scripts/setup.sh`,
});

export const git = (cwd, ...args) =>
  execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.org", ...args], {
    cwd,
    stdio: "pipe",
  });

/** A set whose files are the one commit of the branch `main`. */
export function committed(files) {
  const cwd = makeSet(files);
  for (const args of [
    ["init", "-q", "-b", "main"],
    ["add", "-A"],
    ["commit", "-qm", "base"],
  ])
    git(cwd, ...args);
  return cwd;
}
